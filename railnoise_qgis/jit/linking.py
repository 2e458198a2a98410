"""Compile a kernel and all that it calls as one piece.

numba optimises each function and makes machine code of it, together with all that it calls, and then does so again for
each caller. Here a function that only kernels call is kept as it was lowered. The work is done once, in the `Whole`.
"""

from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import codegen, compiler
from numba.core.compiler_machinery import LoweringPass, register_pass
from numba.core.typed_passes import NativeLowering

from .indexing import LowerWithQuickChecks
from .references import Reference


class _Part(codegen.JITCodeLibrary):
    """The code of one function, and the libraries of those that it calls."""

    def __init__(self, generator: Any, name: str, references: dict[str, int]) -> None:
        super().__init__(generator, name)
        self.references = references

    def add_ir_module(self, module: Any) -> None:
        self._read_only(module)
        self._final_module.link_in(llvm.parse_assembly(str(module)))

    def _read_only(self, module: Any) -> None:
        """Say that nothing writes behind a reference, so that a loop reads it once."""
        for function in module.functions:
            for argument in function.args if "alwaysinline" not in function.attributes else ():
                if argument.name in self.references:
                    argument.add_attribute("noalias")
                    argument.attributes.dereferenceable = self.references[argument.name]

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """With all that it calls, for a function that numba compiles in its own way."""
        module = self._final_module.clone()
        _link(module, self._linking_libraries)
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


def _link(module: Any, libraries: list[Any]) -> None:
    """Add the code of some libraries and of all that they call, each once."""
    found = list(dict.fromkeys(libraries))
    for library in found:
        if isinstance(library, _Part):
            found += [own for own in dict.fromkeys(library._linking_libraries) if own not in found]
    for library in found:
        own = library._final_module if isinstance(library, _Part) else library._get_module_for_linking()
        module.link_in(own, preserve=True)


class _Whole(codegen.JITCodeLibrary):
    """The machine code of a kernel that Python calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _get_module_for_linking(self) -> Any:
        """What the cache keeps beside the machine code: its names alone, since no kernel calls this one."""
        names = ir.Module(self.name)
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                stand_in = ir.Function(names, ir.FunctionType(ir.VoidType(), []), function.name)
                ir.IRBuilder(stand_in.append_basic_block()).ret_void()
        return llvm.parse_assembly(str(names))

    def _optimize_final_module(self) -> None:
        """Without unrolling or vectorising loops, which takes long and gains nothing on `Bands`."""
        options = llvm.create_pipeline_tuning_options()
        options.speed_level = 2
        options.loop_vectorization = options.loop_unrolling = options.loop_interleaving = False
        builder = llvm.create_pass_builder(self.codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)

    def finalize(self) -> None:
        """All that it calls loses its name. The optimiser may drop such a function's arguments, and other code in this
        process that knew the name would then call it wrongly."""
        module = self._final_module
        own = {value.name for value in (*module.functions, *module.global_variables) if not value.is_declaration}
        _link(module, self._linking_libraries)
        self._linking_libraries.clear()
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and value.name not in own:
                value.linkage = "private"
        super().finalize()


@register_pass(mutates_CFG=False, analysis_only=False)
class _Register(LoweringPass):
    """Let other kernels call a part. numba knows it by a built-in function, for which any one of its own will do."""

    _name = "railnoise_register_part"

    def __init__(self) -> None:
        LoweringPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        state["cr"] = lowered = state.cr._replace(cfunc=state.library.__sizeof__)
        state.targetctx.insert_user_function(lowered.cfunc, lowered.fndesc, [state.library])
        return False


class PartCompiler(compiler.Compiler):
    """For a function that only kernels call."""

    def define_pipelines(self) -> list[Any]:
        state, context = self.state, self.state.targetctx
        sizes = {
            f"arg.{name}": context.get_abi_sizeof(context.get_value_type(kind.held))
            for name, kind in zip(state.func_id.arg_names, state.args, strict=False)
            if isinstance(kind, Reference)
        }
        state.flags.no_compile = True
        state.library = _Part(context.codegen(), state.func_id.func_qualname, sizes)
        (passes,) = super().define_pipelines()
        passes.passes = [
            (LowerWithQuickChecks if step is NativeLowering else step, name) for step, name in passes.passes
        ]
        passes.add_pass_after(_Register, LowerWithQuickChecks)
        passes.finalize()
        return [passes]


class WholeCompiler(compiler.Compiler):
    """For a kernel that Python calls."""

    def define_pipelines(self) -> list[Any]:
        self.state.library = _Whole(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return list(super().define_pipelines())
