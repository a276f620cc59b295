-- Daily temperatures at each weather station.
-- grain: year, date, station
create table core.weather (
    year smallint not null,
    date date not null,  -- The day
    station varchar not null,  -- The station's code, or the name that its file gave it
    mean_temperature double,  -- Degrees Celsius; NULL if not observed
    max_temperature double,  -- Degrees Celsius; NULL if not observed
    min_temperature double,  -- Degrees Celsius; NULL if not observed
    weight double,  -- The station's weight among the stations; NULL if its file gave none
    chosen_source varchar not null
);

insert into core.weather by name
select
    year(date) as year,
    date,
    station,
    mean_temperature,
    max_temperature,
    min_temperature,
    weight,
    source as chosen_source
from delivered_weather
qualify row_number() over (partition by station, date order by file_id desc, source) = 1
order by all;

insert into ops.lineage by name
select distinct 'weather' as dataset, year, 'TW' as area_code, source, sha256
from delivered_weather
inner join core.weather using (station, date)
inner join delivered_files using (file_id)
where source = chosen_source
order by all;
