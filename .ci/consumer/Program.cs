using Fleet;
using NetTopologySuite.IO;
using TopologyDsl;

using var world = new Dispatch();
world.InZone.Entered += e => Console.WriteLine($"{e.Target} entered {e.Source}");
world.Border.Entered += e => Console.WriteLine($"{e.Source} borders {e.Target}");
world.Zones.Set("east", new WKTReader().Read("POLYGON ((179 0, -179 0, -179 1, 179 1, 179 0))"));
world.Zones.Set("west", new WKTReader().Read("POLYGON ((178 0, 179 0, 179 1, 178 1, 178 0))"));
world.Trucks.Set(7, 180, 0.5);
world.Evaluate();

using var sky = new Sky();
sky.Drones.SetRange([1, 2, 3], [0, 0, 0], [0, 0, 0], [0, 40, 100], ["red", "blue", "red"]);
Console.WriteLine($"{sky.Evaluate().Enters} conflict");

world.Trucks.Set(8, -179.99, 0.5);
var near = world.AddDistanceRule("Near", world.Trucks, world.Trucks, Distance.Kilometers(2));
world.GetPairRule<long, long>(near).Entered += e => Console.WriteLine($"{e.Source} is near {e.Target}");
world.Evaluate();
Console.WriteLine($"{world.Query(world.Trucks, Relation.Within, world.Zones).Count} inside");
Console.WriteLine($"Warm ticks allocate {WarmTicks.AllocatedBytes()} bytes");

using var nights = new Nights { Limit = 30 };
nights.Racing.Entered += e => Console.WriteLine($"Racing from {e.Time:u}");
nights.Cars.Set("a", 0, 0, new(Speed: 40));
nights.Evaluate(new DateTimeOffset(2024, 1, 1, 10, 0, 0, TimeSpan.Zero));
nights.Evaluate(new DateTimeOffset(2024, 1, 1, 12, 0, 0, TimeSpan.Zero));
