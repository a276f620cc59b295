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
from chosen_weather
order by all;
