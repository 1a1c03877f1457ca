using System.Security.Cryptography;

namespace TopologyDsl.Tests.Time;

public sealed class SnapshotTests : IDisposable
{
    private const string Rules = """
        space planar in m
        layer zones: polygon { limit: integer }
        layer cars:  point key integer expire 1 min { speed: number, driver: text? }
        layer sky:   volume key guid
        layer paths: line3d
        layer plots = polygonize paths
        rule In:     zones contains cars
        rule Dwell:  zones contains cars for 30 s
        rule Near:   cars within 5 m of cars margin 3 m linger 10 s
        rule Jump:   zones covers cars swept
        rule Stray:  no zones covers cars
        rule Flight: sky intersects paths in 3d
        rule Plot:   plots covers cars
        forbid End:  paths has dangles
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    private static byte[] Fixture => File.ReadAllBytes(Repository.PathOf("tests/Data/version-1.snapshot"));

    private string File1 => Path.Combine(_folder.FullName, "state");

    [Fact]
    public void A_snapshot_of_format_version_1_opens_whole_and_runs_on_like_the_engine_that_wrote_it()
    {
        using var original = Original();
        using var loaded = Build.Topo(Rules).Start();

        var report = loaded.Engine.Load(new MemoryStream(Fixture));

        Assert.Empty(report.Changes.Concat(report.Losses));
        Assert.Equal([2, 2, 1, 2, 1], loaded.Engine.GetLayers().Select(layer => layer.Count));
        string[] events = [.. loaded.Evaluate(new() { Time = At(75) }).Select(seen => $"{seen.Time!.Value.ToUnixTimeSeconds()} {seen}")];
        Assert.Equal(original.Evaluate(new() { Time = At(75) }).Select(seen => $"{seen.Time!.Value.ToUnixTimeSeconds()} {seen}"), events);
        Assert.Contains("30 Dwell Enter a 1", events);
        Assert.Contains("70 In Exit a 1 Expired", events);
        Assert.Contains("75 Jump Enter b 2", events);
    }

    [Fact]
    public void Today_s_writer_still_writes_format_version_1()
    {
        using var original = Original();
        original.Engine.Save(File1);

        Assert.Equal(Fixture, File.ReadAllBytes(File1));
    }

    [Fact]
    public void Every_truncation_and_every_damaged_byte_is_refused_and_leaves_the_engine_usable()
    {
        using var world = Build.Topo(Rules).Start();
        byte[] good = Fixture;
        for (int i = 0; i < good.Length; i++)
        {
            byte[] damaged = [.. good];
            damaged[i] ^= 0x40;
            Assert.Throws<SnapshotException>(() => world.Engine.Load(new MemoryStream(damaged)));
            Assert.Contains("cut short", Assert.Throws<SnapshotException>(() => world.Engine.Load(new MemoryStream(good, 0, i))).Message);
        }

        Assert.Empty(world.Engine.Load(new MemoryStream(good)).Changes);
    }

    [Fact]
    public void A_newer_format_and_a_foreign_file_are_named_as_such()
    {
        using var world = Build.Topo(Rules).Start();

        Assert.Contains(
            "version 4, from a newer release",
            Assert.Throws<SnapshotException>(() => world.Engine.Load(new MemoryStream([.. Fixture[..8], 4, .. Fixture[9..]]))).Message
        );
        Assert.Contains(
            "not a TopologyDsl snapshot",
            Assert.Throws<SnapshotException>(() => world.Engine.Load(new MemoryStream("{\"a\":1}"u8.ToArray()))).Message
        );
    }

    [Fact]
    public void A_false_length_under_a_true_checksum_cannot_force_a_huge_allocation()
    {
        var type = Build.Topo(Rules).LoadTopology();
        byte[] content = Fixture[..^32];
        for (int i = 12; i < content.Length - 5; i++)
        {
            byte[] forged = [.. content[..i], 0xFF, 0xFF, 0xFF, 0x7F, .. content[(i + 4)..]];
            using var engine = (TopologyEngine)Activator.CreateInstance(type)!;
            long before = GC.GetAllocatedBytesForCurrentThread();

            var fault = Record.Exception(() => engine.Load(new MemoryStream([.. forged, .. SHA256.HashData(forged)]), allowLoss: true));

            Assert.True(fault is null or SnapshotException, $"At {i}: {fault}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
        }
    }

    [Fact]
    public void After_a_new_build_an_unchanged_rule_is_silent_a_new_one_enters_and_a_changed_one_gives_the_difference()
    {
        const string Layers = "space planar layer zones: polygon layer cars: point key integer { speed: integer }\n";
        using var before = Build
            .Topo(
                Layers
                    + "rule Same: zones contains cars rule Changed: cars within 5 of zones rule Gone: zones covers cars rule Waits: "
                    + "zones covers cars for 1 h"
            )
            .Start();
        before.Set("zones", "a", Wkt.Box(0, 0, 10, 10));
        foreach (var (car, x) in new[] { (1, 5), (2, 14), (3, 18) })
            before.Set("cars", car, Wkt.Read($"POINT ({x} 5)"), new Dictionary<string, object?> { ["speed"] = car });
        before.Evaluate(new() { Time = At(0) });
        before.Engine.Save(File1);
        using var after = Build
            .Topo(
                Layers.Replace("speed: integer", "load: number?, speed: number")
                    + "rule Waits: zones covers cars rule New: zones intersects cars rule Changed: "
                    + "cars within 9 of zones where speed != 2 rule Same: zones contains cars"
            )
            .Start();

        var report = after.Engine.Load(File1);

        Assert.Equal(
            ["Waits Enter a 1", "New Enter a 1", "Changed Exit 2 a Changed", "Changed Enter 3 a"],
            after.Evaluate().Select(seen => seen.ToString())
        );
        Assert.Equal(6, report.Changes.Count);
    }

    [Theory]
    [InlineData("layer sky:   volume key guid", "layer sky: polygon key guid", "it was a volume layer")]
    [InlineData("sky", "air", "The layer 'sky', with 1 features, no longer exists")]
    [InlineData("speed: number", "speed: bool", "which 2 of its values do not fit")]
    [InlineData(", driver: text?", "", "The field 'driver' of layer 'cars' no longer exists")]
    [InlineData("driver: text?", "driver: text", "which 1 of its values do not fit")]
    [InlineData("point key integer", "point key guid", "not of its new key type")]
    public void Data_with_no_place_in_a_new_build_is_never_dropped_in_silence(string before, string after, string loss)
    {
        using var world = Build.Topo(Rules.Replace(before, after).Replace(" in 3d", "")).Start();

        Assert.Contains(loss, Assert.Throws<SnapshotException>(() => world.Engine.Load(new MemoryStream(Fixture))).Message);
        Assert.All(world.Engine.GetLayers(), layer => Assert.Equal(0, layer.Count));
        Assert.Contains(loss, Assert.Single(world.Engine.Load(new MemoryStream(Fixture), allowLoss: true).Losses));
        Assert.Equal(2, world["zones"].Count);
        world.Evaluate();
    }

    [Fact]
    public void A_save_that_fails_leaves_the_old_file_and_nothing_else()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var points = new PointLayer<int, Uri>(engine, "points");
        points.Set(1, 0, 0, new Uri("urn:a"));
        File.WriteAllText(File1, "old");
        Assert.Contains("Set the layer's FieldMap", Assert.Throws<InvalidOperationException>(() => engine.Save(File1)).Message);
        points.FieldMap = new([new("uri", FieldType.Text)], _ => throw new FormatException(), values => new((string)values[0]!));

        Assert.Throws<FormatException>(() => engine.Save(File1));

        Assert.Equal(["old"], _folder.GetFiles().Select(file => File.ReadAllText(file.FullName)));
    }

    [Fact]
    public void The_users_own_types_of_fields_are_saved_without_reflection()
    {
        var program = Build
            .CSharp(
                """
                using System;
                using TopologyDsl;
                public sealed record Cargo(float Weight, DayOfWeek? Day, decimal Price, DateTimeOffset Due) { public Guid Owner { get; init; } public int? Count; }
                public sealed class Secretive { private int _hidden; public int Next() => _hidden++; }
                [Topology(Space.Planar)]
                public partial class World
                {
                    [Layer] public partial PointLayer<int, Cargo> Cargoes { get; }
                    [Layer] public partial PointLayer<int, string> Names { get; }
                    public static bool RoundTrips()
                    {
                        World a = new(), b = new();
                        var cargo = new Cargo(0.1f, DayOfWeek.Friday, 1.10m, DateTimeOffset.Now) { Owner = Guid.NewGuid(), Count = 3 };
                        a.Cargoes.Set(1, 0, 0, cargo);
                        a.Names.Set(1, 0, 0, "\ud800");
                        var stream = new System.IO.MemoryStream();
                        a.Save(stream);
                        b.Load(new System.IO.MemoryStream(stream.ToArray()));
                        return b.Cargoes.GetFields(1) == cargo && b.Names.GetFields(1) == "\ud800" && new Other().Secrets.FieldMap is null;
                    }
                }
                [Topology(Space.Planar)] public partial class Other { [Layer] public partial PointLayer<int, Secretive> Secrets { get; } }
                """
            )
            .Load();

        Assert.Equal(true, program.GetType("World")!.GetMethod("RoundTrips")!.Invoke(null, null));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static DateTimeOffset At(long seconds) => DateTimeOffset.FromUnixTimeSeconds(seconds);

    /// <summary>The state in the fixture: timers running, a pair held by a margin, and a move and a removal not yet evaluated.</summary>
    private static Driven Original()
    {
        var world = Build.Topo(Rules).Start();
        world.Set("zones", "a", Wkt.Box(0, 0, 10, 10), new Dictionary<string, object?> { ["limit"] = 30 });
        world.Set("zones", "b", Wkt.Read("POLYGON ((20 0, 28 8, 28 0, 20 8, 20 0))"));
        world.Set("sky", "6f9619ff-8b86-d011-b42d-00c04fc964ff", Wkt.Box(0, 0, 5, 5), floor: 1, ceiling: 9);
        world.Set("paths", "ring", Wkt.Read("LINESTRING Z (0 0 1, 9 0 1, 9 9 1, 0 0 1)"));
        world.Set("paths", "spur", Wkt.Read("LINESTRING Z (9 9 20, 15 15 30)"));
        world.Set(
            "cars",
            1,
            Wkt.Read("POINT (5 4)"),
            new Dictionary<string, object?> { ["speed"] = 42.5, ["driver"] = "Zoë" },
            time: At(0)
        );
        world.Set("cars", 2, Wkt.Read("POINT (9 4)"), time: At(0));
        world.Set("cars", 3, Wkt.Read("POINT (50 50)"), time: At(0));
        world.Evaluate(new() { Time = At(0) });
        world.Set("cars", 1, Wkt.Read("POINT (5 4)"), time: At(10));
        world.Set("cars", 2, Wkt.Read("POINT (12 4)"), time: At(10));
        world.Evaluate(new() { Time = At(10) });
        world.Set("cars", 2, Wkt.Read("POINT (40 4)"), time: At(50));
        world.Remove("cars", 3);
        return world;
    }
}
