using System.Diagnostics;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace TopologyDsl.Benchmarks;

/// <summary>Memory, growth, and inputs on which an index might fall off a cliff.</summary>
internal sealed class ScaleStudies(Catalogue catalogue)
{
    private static long Held => GC.GetTotalMemory(forceFullCollection: true);

    public void Memory()
    {
        var (counties, points) = (catalogue.Data.Counties, Swarm.Uniform(1_000_000, Catalogue.Mainland));
        long[] keys = [.. Enumerable.Range(0, points.X.Length).Select(key => (long)key)];
        using var world = new Fences();
        for (int zone = 0; zone < counties.Length; zone++)
            world.Zones.Set($"{zone}", counties[zone]);
        long empty = Held,
            started = Stopwatch.GetTimestamp();
        world.PrepareIndex(world.Zones);
        var (built, indexed) = (Stopwatch.GetElapsedTime(started), Held);
        world.Points.SetRange(keys, points.X, points.Y);
        world.Evaluate();
        Console.WriteLine(
            $"The counties' index: {(indexed - empty) / 1e6:F1} MB, built in {built.TotalSeconds:F2} s. Each point: "
                + $"{(Held - indexed) / 1e6:F0} bytes."
        );
        GC.KeepAlive(keys);
        GC.KeepAlive(points);
    }

    /// <summary>Ten copies of the mainland counties stand five by two, each with a million points.</summary>
    public void Growth()
    {
        var mainland = Catalogue.Mainland;
        Geometry[] copies =
        [
            .. Enumerable
                .Range(0, 10)
                .SelectMany(copy =>
                    catalogue
                        .Data.Counties.Where(county => mainland.Covers(county.EnvelopeInternal))
                        .Select(
                            AffineTransformation.TranslationInstance(mainland.Width * (copy / 2), -mainland.Height * (copy % 2)).Transform
                        )
                ),
        ];
        var extent = new Envelope(mainland.MinX, mainland.MinX + 5 * mainland.Width, mainland.MinY - mainland.Height, mainland.MaxY);
        foreach (var motion in new[] { Motion.Drift, Motion.Jump, Motion.Sparse })
        {
            Report($"{motion}, 1 million", scale =>
                new(copies[..(copies.Length / 10)], Swarm.Uniform((int)(1e6 * scale), mainland), motion)
            );
            Report($"{motion}, 10 million", scale =>
                scale < 1
                    ? new(copies[..(copies.Length / 10)], Swarm.Uniform(20_000, mainland), motion)
                    : new(copies, Swarm.Uniform(10_000_000, extent), motion)
            );
        }
    }

    public void Cliffs()
    {
        var (random, counties, mainland) = (new Random(5), catalogue.Data.Counties, Catalogue.Mainland);
        var corner = counties.First(county => mainland.Covers(county.EnvelopeInternal)).Coordinate;
        Geometry[] giant = [random.Blob((-95, 37), 2_500_000, vertices: 1_000_000, roughness: 1e-5)];
        Geometry[] mixed =
        [
            .. Enumerable.Range(0, 2000).Select(_ => random.Blob(random.PlaceIn(mainland), random.SizeBetween(1, 4_000_000), vertices: 16)),
        ];
        Report("All on one county's corner", scale => new(counties, Swarm.Uniform((int)(1e6 * scale), new(corner)), Motion.Jump));
        Report("A million vertices, jump", scale =>
            new(scale < 1 ? counties : giant, Swarm.Uniform((int)(1e6 * scale), mainland), Motion.Jump)
        );
        Report("1 m to 4,000 km, drift", scale => new(mixed, Swarm.Uniform((int)(1e6 * scale), mainland), Motion.Drift));
        Report("Leaving for the world, jump", scale =>
            new(counties, Swarm.Uniform((int)(1e6 * scale), mainland), Motion.Jump) { JumpsWithin = Catalogue.World }
        );
    }

    /// <summary>Each round replaces a tenth of 100,000 points and of 1,000 fences with ones that have new ids.</summary>
    public static void Churn()
    {
        var random = new Random(6);
        using var world = new Fences();
        for (int round = 0, point = 0, zone = 0; round <= 1000; round++)
        {
            for (int i = 0; i < 10_000; i++, point++)
            {
                var (x, y) = random.PlaceIn(Catalogue.Mainland);
                world.Points.Set(point, x, y);
                world.Points.Remove(point - 100_000);
            }

            for (int i = 0; i < 100; i++, zone++)
            {
                world.Zones.Set($"{zone}", random.Blob(random.PlaceIn(Catalogue.Mainland), 50_000, vertices: 16));
                world.Zones.Remove($"{zone - 1000}");
            }

            world.Evaluate();
            if (round is 100 or 300 or 1000)
                Console.WriteLine($"After {round} rounds: {Held / 1e6:F1} MB");
        }
    }

    private static void Report(string label, Func<double, PointsInZones> create) =>
        Console.WriteLine($"{label,-28} {Measurement.Take(create, workload => workload.CreateProduct())}");
}
