"""QGIS's proxy settings, as the environment variables that pip reads."""

from __future__ import annotations

from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsAuthMethodConfig, QgsProcessingException, QgsSettings

from .files import tr


def proxy_variables() -> dict[str, str]:
    """None where QGIS has no proxy of its own: pip then follows the system's, as QGIS does.

    They are variables and not options, since other users can read a command line.
    """
    settings = QgsSettings()

    def value(key: str) -> str:
        return str(settings.value(f"proxy/{key}", "", str) or "")

    if (
        not settings.value("proxy/proxyEnabled", False, bool)
        or value("proxyType") == "DefaultProxy"
        or not value("proxyHost")
    ):
        return {}
    if value("proxyType") == "Socks5Proxy":
        raise QgsProcessingException(
            tr("The packages cannot be fetched through a SOCKS proxy. Use an HTTP proxy, or a folder of wheels.")
        )
    user, password = value("proxyUser"), value("proxyPassword")
    if value("authcfg"):
        config = QgsAuthMethodConfig()
        QgsApplication.authManager().loadAuthenticationConfig(value("authcfg"), config, True)
        user, password = config.config("username"), config.config("password")
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    port = f":{value('proxyPort')}" if value("proxyPort") else ""
    address = f"http://{login}{value('proxyHost').split('://')[-1].rstrip('/')}{port}"
    direct = settings.value("proxy/noProxyUrls", [], list) or []
    hosts = ",".join(urlsplit(url if "//" in url else f"//{url}").hostname or "" for url in direct if url)
    variables = {"http_proxy": address, "https_proxy": address, "no_proxy": hosts}
    return {**variables, **{name.upper(): own for name, own in variables.items()}}
