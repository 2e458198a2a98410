<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<!-- Written by scripts/generate. Do not edit. -->
<TS version="2.1" sourcelanguage="en">
<context>
  <name>RailNoise</name>
  <message>
    <source>95th percentile of the numerical error</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoPackage of 3D lines, the strongest first.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoPackage or a CSV file.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoPackage that supplies each layer that it has under the layer's name. A layer's own option wins.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoPackage with band polygons as its first layer and lines as its second.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoTIFF with the bands lafmax, lafmax_day, lafmax_evening and lafmax_night.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A GeoTIFF with the bands lden, lday, levening and lnight. NMPB-FER adds laeq_6_22 and laeq_22_6.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A JSON file that a map takes as it is.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of measured against fitted.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of the LAFmax map with its legend.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of the Lden map with its legend.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of the loudest histories.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of the shares by direction.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A PNG of the strongest vertical profiles.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A TOML file of further vehicles, trains and spectra.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A TOML file to give other jobs as their catalogue.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A distance for which to give the mean LAE.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A folder where attenuations are stored. The first run is slower; after it, other traffic needs no propagation, and a new barrier only that of the tiles in its reach.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A row per band and pass-by: 'event', 'speed', 'distance', 'height', 'frequency', and 'leq' or 'le'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A row per band: 'frequency' and 'gain'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A row per microphone and pass-by: 'event', 'distance', 'height', 'lae', 'length', 'speed', and if known 'train'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table of levels by track, train, source and kind of path, which add up to the receiver's.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table of the shares of sonRAIL's wind and stability classes by wind direction, for its option 'weather'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table with 'source_bearing', 'day', 'evening' and 'night', used in place of the shares above.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table with 'time', 'wind_speed' and 'wind_direction', and if known 'cloud', 'radiation' and 'rain'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table with 'track_id', 'train', 'speed', and the trains of an average 'day', 'evening' and 'night'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table with a row for each 'receiver' and 'time', with the A-weighted 'level' and 'level_fast'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A table with a row for each sector of 20°, by the bearing from the receiver to the source.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A track transfer from the catalogue.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A train or a vehicle from the catalogue.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A wall mirrors if it lies this near to the straight path in plan.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>A wall reflects if it lies this near to the straight path in plan.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Above that ground.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Above the ground.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Above the terrain, where a feature gives none.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Accuracy</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Add each weather condition</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Add every indicator in favourable and in homogeneous weather alone, as lden_favourable and so on.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Add frequency bands</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Add the layers to the project</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Add the unweighted lday_63 and so on, in the method's bands.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Air absorption alpha</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Area</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Area name field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Area per band in each named area</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>As in %d/%m/%Y %H:%M. It is needed only where the spelling is not recognised, or is ambiguous.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>As in -999,9999.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Bare-earth elevations in metres: a raster, a VRT, or outside QGIS a folder of tiles. Without it, ground is flat at 0 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Barrier height field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Barriers</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Bogies</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Bridge from measurements</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Building height field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Buildings</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By day, evening and night, or one number for all, from 0 to 1.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, it is fitted to the air and the spectrum.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, one for each core.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, one in 10 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, that of the calibration, or else 0.00001, for grass and a height of 4 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, that of the calibration, or else 0.0012, for grass and a height of 4 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, that of the calibration, or else 1.35, for grass and a height of 4 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, that of the microphones.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, the raster's name followed by '_areas'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, the unit in the field's name, as in 'cloud (percent)', or else oktas.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, the unit in the field's name, as in 'radiation (j/cm2)', or else w/m2.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>By default, the unit in the field's name, as in 'wind_speed (km/h)', or else m/s.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>CNOSSOS-EU, the French railway method of 2000, or the method after Golebiewski.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Calculate</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Calibrate a site</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Calibration</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cancelled. No output was changed.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cancelled. Run this again to finish the setup.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Catalogue</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cell edges lie on its multiples.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cell size</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cells from which the error is estimated</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Cells with a level</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Clock of the records</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Codes for a missing value</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Compiling the engine and trying it on the sample</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Contributions</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Dask scheduler</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Downloading and installing the packages</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Draw band polygons and lines from any raster of levels.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>During the measurements.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Each band of the raster is an indicator, named as the band is. Bands run on beneath small gaps in the data, such as buildings.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Each bogie is a moving source, heard through the same scene as in a map. Time counts from when the train's front enters the track. The two weather conditions are mixed by the day's share, and are also given apart.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Each hour is classed by its wind and its thermal state in the Ui-Ti grid, as we recall it from NF S 31-010. Ten years of records are usual. Give the table to a map as 'Favourable weather by direction'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Emission</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Every train of the traffic runs once along its tracks, however rare it is, and each cell keeps the greatest level. Trains that meet are not added. A period has the trains that run in it, and its own share of favourable weather.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Explain a level</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Extent</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Favourable weather by direction</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Favourable weather from records</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Field mapping</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fields that have other names in your data, as in: gain.frequency=Hz</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fields that have other names in your data, as in: measurements.lae=SEL</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fields that have other names in your data, as in: records.cloud=N, records.rain=RR1</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fields that have other names in your data, as in: spectra.leq=Lp</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fields that have other names in your data, as in: tracks.speed=VMAX, traffic.day=N_JOUR</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Fit the turbulence method to the LAE of pass-bys that were measured at several distances at once.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Folder</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Folder for the areas' maps</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Footprints with 'height' in metres, or 'floors', or the roof's Z.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>For times that name no offset: the local clock, UTC, or the zone's standard time all year. By default, UTC if the field's name says so, and else the local clock.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Forest</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Format of the time</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>From measurements</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>From source to receiver in plan, along the path.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>G between track and microphone: 0 is hard, 1 porous.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>G outside the ground polygons: 0 is hard, 1 porous.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Gain</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Gain of the entry in dB(A)</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Gaps in the data up to this width are taken for buildings.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Get started</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Give the gain over plain track, or spectra of the same pass-bys on the bridge and on plain track, in octaves or thirds. Then give the bridge's tracks the name as their 'bridge', and the track on the bridge as their 'track_transfer'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Give tracks with their traffic, and whatever you have of buildings, barriers, ground and terrain. A cell holds the level at its centre. Cells in buildings, off the DEM or out of reach have no data. Read the log: it names every default and every doubt.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Greatest distance</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Ground</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Ground factor</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Ground factor field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Ground factor k</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Height of the anemometer</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Height of the prediction</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Highest LAFmax</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Highest Lden</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Hours used</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>How finely the tracks are sampled: draft for a first look, standard for maps, fine for single receivers.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>How many the plot shows.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>How often a path may be reflected by facades and barriers. Each further order takes several times as long.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>How often at most sound goes back and forth between a train and a barrier beside it. 0 turns this off.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>How often walls pass scattered sound on.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>If empty: {}.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>In the Processing Toolbox, open RailNoise &gt; Get started &gt; Set up the engine, and click Run.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Indicator</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Instead, a row per band and pass-by: 'event', 'frequency', 'bridge' and 'plain'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Isophone lines</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Isophones</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Isophones from a raster</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>It gives gamma, beta and each train's power, with intervals from resampling. Four distances such as 25, 75, 150 and 300 m are best. The method is after Golebiewski, with ground and turbulence terms of our own.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Keeps the finished tiles, from which a run that was stopped goes on. By default a folder beside the raster, which is removed at the end.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>LAE at the loudest receiver</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>LAFmax at the loudest receiver</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lateral paths</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Latitude</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lday</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lden</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Length</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Level raster</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Levels</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Levels at receivers</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Levels cannot tell it from the power, so it is held.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Levels in dB.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Levening</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lines at the foot of rock faces, with 'height' in metres. Without it, cliffs are found in the DEM.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lines or polygons with 'height' in metres, or the top's Z.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lines, one per track, with the field 'track_id'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>List the names that tracks and traffic may use.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>List trains, vehicles and spectra</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Listing</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lnight</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Longitude</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Lower limits of the isophone bands</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Make the sample town</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Making the environment in {0} with {1}</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Map LAFmax of the loudest train, in all and by day, evening and night.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Map Lden, Lday, Levening and Lnight as a raster and as isophones.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Map of the loudest pass-by</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Measured gain in dB(A)</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Measurements</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Median numerical error</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Method</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>More of a ray in a forest takes nothing more away.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Most paths</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Name</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>No usable Python was found; tried: {0}. The engine needs Python 3.11 or newer with its venv module (on Debian and Ubuntu, the package python3-venv). Install one, and choose it under Advanced Parameters.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Noise levels</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Noise map</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Occurrence</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Of buildings and barriers that give none.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Of the ground at the station, to bring the wind down to 2 m.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Of the train that was measured.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Of the weather station, east of Greenwich.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Of the weather station, north of the equator, for the height of the sun.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>One part of the catalogue, or all.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Other sources</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Own catalogue</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Paired pass-bys</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Pass-by LAeq at the loudest receiver</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Pass-by levels</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Pass-by of one train</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Pass-by time at the loudest receiver</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Paths</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Paths round obstacles, for point sources.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Picture</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Plain track</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Plot</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Plot, for the Results Viewer</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Points or lines with the octave powers 'lw_63' to 'lw_8000', which run all day.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Points, with 'height' in metres or with Z.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Polygons with the ground factor 'g', from 0 (hard) to 1 (porous).</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Polygons with the trees' 'height' in metres. Only sonrail has a use for them.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Polygons; only cells within them are mapped.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Predict at</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Predicted LAE</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Prepare input</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Profiles</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Python 3.11 or newer to build on (by default, that of QGIS)</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Python of the engine</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Python of the engine (leave empty to use the one that setup makes)</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>RAILNOISE_PYTHON or the provider's setting names {0}, which is used instead until you clear it.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Rail head</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>RailNoise's engine is not set up yet, or is out of date.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Receiver</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Receiver height</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Receivers</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Records dropped</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Reference speed</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Reflection distance</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Reflection order</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Reflections between train and barrier</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Relative humidity</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Residual in dB</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Reverse</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Rising levels. A band includes its lower limit, and the last is open above.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Rose</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Roughness length</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Run against the way that the track's first feature is drawn.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Run folder</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Run this once after installing RailNoise, and again to repair it. It downloads the engine's Python packages into a folder of their own in your QGIS profile, where they take about 750 MB, and compiles the engine for this computer. That takes a few minutes. QGIS's own packages are not touched.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Scene file</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Set up the engine</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Share of dipole</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Share of favourable weather</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Show why one receiver has its level: its paths, what each track and train adds, and the vertical profiles.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Some of walls, portals, cuttings, forest, cliffs, or 'none'. By default, all that the layers allow.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Sound power of tracks</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Sources</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Spectra</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Spectrum for alpha</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Speed</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Speed law</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Start of day, evening and night</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Stored attenuation</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Temperature</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Terrain</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Terrain (DEM)</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Terrain that is at least this steep is a cliff.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>That of the clock which the periods follow, as in Europe/Paris. Its clock changes are taken into account.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The 'track_id' of the features that the train runs along, or several ids with commas between them.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The address of a cluster that computes the tiles, as in tcp://HOST:8786.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The bridge's name in the catalogue.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The directivity Q of the trains: 0 is a monopole, 1 a dipole, and between them a mixture.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The engine is ready. To try it, run Make the sample town, and then Noise map.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The engine stopped with status {0}. It may have run out of memory: try a smaller extent.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The engine's Python, {0}, could not be started: {1}.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The engine's Python, {0}, does not exist. Correct or clear it in the environment variable RAILNOISE_PYTHON, or under Settings &gt; Options &gt; Processing &gt; Providers &gt; RailNoise.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The engine's environment is incomplete ({0}).</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The environment could not be made. Check the free disk space and the folder's permissions.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the barriers to read as 'height', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the buildings to read as 'height', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the ground to read as 'g', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the records to read as 'time', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the records to read as 'wind_direction', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the records to read as 'wind_speed', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the tracks to read as 'track_id', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The field of the traffic to read as 'track_id', if it has another name.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The file from the job 'calibrate', with its site and its trains.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The folder gets scene.gpkg, dem.tif and traffic.csv. The town is made up; it has a double track with a tunnel, a cutting, a steel bridge and a barrier, and a branch line with a tight curve and a siding.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The hours at which the three periods start.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The layer '{0}' could not be exported for the engine. Save it as a GeoTIFF.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The layer '{0}' could not be exported for the engine: {1}. Save it as a GeoPackage.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The layer '{0}' is a picture from a map service and holds no values. Choose a raster file.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The layer holds the strongest so many.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The level that shares refer to.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The list as a table.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The log above has the details.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The long-term mean, for air absorption.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The method that the table is for, which sets the default periods.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The method to run backwards. Choose the one that you will map with.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The packages could not be installed. Check the internet connection, and run this again.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The paths are those that a map with the same settings uses. Each is a 3D line for one weather condition, with its share of the energy and its attenuation terms in every octave.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The propagation is run backwards, for straight ballasted track on flat, open ground in homogeneous weather.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The receivers come out in their order, with their own fields. A receiver inside a building, off the DEM or out of reach gets NULL, and the log names it.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The receivers with 'lae', 'lafmax', 'laeq_passby' and 'passby_time'.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The side of the pieces that are computed, and kept if a run stops. By default 1,280 m, or 256 cells.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The spectra are those of Appendix G of the Directive. The built-in trains and vehicles are indicative: plausible compositions, not official data.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The track transfer that the gain is over.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The vehicle transfer of the trains.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The vehicle's name in the catalogue.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>The word 'neutral', or a table of classes or profiles with their shares. By default, a mild climate.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>There is a row for each track, period and source: a (0.5 m above the rails), b (4 m) and bridge. Powers are in dB re 1 pW per metre, broadside. A silent source has no row.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Threads</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Tile size</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Tiles</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Tiles that needed no propagation</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Time field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Time history</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Time zone</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Track</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Track id field of the tracks</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Track id field of the traffic</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Track on the bridge</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Tracks</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Traffic</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Train</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Train from measurements</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Tram</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Air absorption alpha</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Calibration</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Ground factor k</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Ground parameter gamma</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Share of dipole</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Spectrum for alpha</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turbulence: Turbulence parameter beta</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turn a bridge's measured gain into a transfer function for CNOSSOS-EU.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Turn pass-by spectra into a vehicle with powers and a speed law, which every method can use.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Unit of the cloud cover</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Unit of the radiation</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Unit of the wind speed</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Wall absorption</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Walls mirror the bands under it, and scatter the others.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Weather classes</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Weather records</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>What to list</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Wheels</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Where the files go.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Where the track's speed is lower, the train keeps to that.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Whether it follows the rules for trams.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Widest gap to bridge</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Wind direction field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Wind speed field</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>With it, each polygon also gets a raster and isophones of its own, and all share a summary table.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Work out Lden, Lday, Levening and Lnight at points.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Work out the CNOSSOS-EU sound power per metre of each track.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Work out the level against time as one train passes receivers, with LAE, LAFmax and the pass-by LAeq.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Work out the share of favourable weather by period and direction, from hourly weather records.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>Write a generated valley town that uses every kind of layer.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>alpha</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>beta</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>cnossos is CNOSSOS-EU, which EU law requires. nmpb-fer is the French railway method of 2000. sonrail is after the Swiss model, with formulas of our own: its levels are not Empa's. turbulence is after Golebiewski, for flat, open ground.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>direct</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>gamma</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>k</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>lateral</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>no level</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>reflected</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>road, which gives the paper's values; rail, which is brighter; or 18 A-weighted levels from 100 Hz to 5 kHz.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: cliffs</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: coherent distance</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: crossover</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: diffuse order</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: longest way through foliage</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: modules</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: slope of a cliff</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>sonRAIL: weather</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>under 35 dB</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>x,y in the CRS of the tracks, or followed by another, as in [EPSG:2154]. In QGIS, pick it on the map.</source>
    <translation type="unfinished"/>
  </message>
  <message>
    <source>xmin,xmax,ymin,ymax in the CRS of the tracks, or followed by another, as in [EPSG:2154]. By default, all that is in reach of a source.</source>
    <translation type="unfinished"/>
  </message>
</context>
</TS>
