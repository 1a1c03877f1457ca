using Airspace;
using NetTopologySuite.IO;

using var sky = new Sky();
var approach = new WKTReader().Read("POLYGON ((4.900 52.370, 4.904 52.370, 4.904 52.372, 4.900 52.372, 4.900 52.370))");
sky.Restricted.Set("heliport approach", approach, floor: 30, ceiling: 120, new(OpenTo: "hospital"));

sky.Intruder.Entered += e => Report(e.Time, $"{e.Target} enters the {e.Source}");
sky.Intruder.Exited += e => Report(e.Time, $"{e.Target} leaves the {e.Source}");
sky.Conflict.Entered += e => Report(e.Time, $"{e.Source} and {e.Target} are within 50 m");
sky.Conflict.Exited += e => Report(e.Time, $"{e.Source} and {e.Target} are clear again");

// The ambulance has a permit and the weather drone stays above the ceiling, so neither is an intruder.
sky.Drones.Set("ambulance", 4.901, 52.3703, 60, new(Team: "hospital"));
sky.Drones.Set("weather", 4.902, 52.3715, 200, new(Team: "met office"));
sky.Drones.Set("survey", 4.907, 52.3715, 110, new(Team: "city"));
var courier = sky.Drones.Set("courier", 4.897, 52.3715, 80, new(Team: "parcels"));

var takeOff = new DateTimeOffset(2030, 6, 1, 12, 0, 0, TimeSpan.Zero);
for (int second = 0; second <= 60; second++)
{
    sky.Drones.Move(courier, 4.8971 + second * 0.0002, 52.3715, 80);
    sky.Evaluate(takeOff.AddSeconds(second));
}

static void Report(DateTimeOffset? time, string news) => Console.WriteLine($"{time:HH:mm:ss}  {news}");
