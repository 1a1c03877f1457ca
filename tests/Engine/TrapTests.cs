using System.Diagnostics.Metrics;
using NetTopologySuite.IO;

namespace TopologyDsl.Tests.Engine;

/// <summary>Ordinary use of the library that could lose or change data without a word.</summary>
public class TrapTests
{
    private const string Square = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))";

    private static readonly DateTimeOffset Start = DateTimeOffset.UnixEpoch;

    [Theory]
    [InlineData(Square)]
    [InlineData("MULTIPOLYGON (((0 0, 10 0, 10 10, 0 10, 0 0), (1 1, 2 1, 2 2, 1 1)))")]
    [InlineData("MULTIPOLYGON (((0 0, 10 0, 10 10, 0 10, 0 0)), ((20 0, 30 0, 30 9, 20 0)))")]
    [InlineData("POLYGON ((0 0, 10 0, 10 0, 10 10, 0 10, 0 0))")]
    [InlineData("POLYGON ((0 0, 20 20, 20 0, 0 20, 0 0))")]
    public void A_snapshot_holds_a_shape_as_it_was_given_and_not_as_it_was_changed_since(string wkt)
    {
        using var world = new World();
        var given = new WKTReader().Read(wkt);
        world.Zones.Set("z", given);
        foreach (var coordinate in given.Coordinates)
            coordinate.X = double.NaN;

        using var loaded = world.Reload();

        Assert.Equal(wkt, loaded.Zones.Get("z").Geometry.AsText());
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void An_exit_handler_reads_the_last_state_of_what_was_removed(bool expires, bool isTracked)
    {
        using var world = new World(new() { Expire = TimeSpan.FromMinutes(1), Tracking = isTracked ? new() : null });
        world.Zones.Set("z", new WKTReader().Read(Square));
        world.Cars.Set("a", 5, 6, 42.0, Start);
        world.Evaluate(Start);
        List<string> seen = [];
        world.Inside.Exited += exit =>
            seen.Add(
                $"{world.Cars.GetFields(exit.Target)} {world.Cars.Get(exit.Target).Geometry} {world.Zones.Get(exit.Source).Geometry.Area}"
            );
        if (!expires)
        {
            world.Cars.Remove("a", Start.AddSeconds(1));
            world.Zones.Remove("z");
        }

        world.Evaluate(Start.AddSeconds(expires ? 600 : 1));

        Assert.Equal(["42 POINT (5 6) 100"], seen);
        Assert.Throws<KeyNotFoundException>(() => world.Cars.GetFields("a"));
    }

    [Fact]
    public void Reads_throw_while_another_thread_evaluates_and_work_in_its_filters()
    {
        using var world = new World();
        Func<object>[] reads =
        [
            () => world.Cars.Contains("a"),
            () => world.Cars.Get("a"),
            () => world.Cars.GetFields("a"),
            () => world.Cars.TryGetHandle("a", out _),
            () => world.Cars.Keys.Count(),
            () => world.Cars.Count,
            () => world.Inside.MatchCount,
            () => world.Inside.Transitions.Length,
            world.GetRules,
        ];
        var faults = new Exception?[2 * reads.Length];
        world.AddRule(new(world.Cars) { Where = RuleFilter.OnSource((double _) => TryAll()) });
        world.Cars.Set("a", 5, 5, 1.0);

        world.Evaluate();

        Assert.All(faults[..reads.Length], Assert.Null);
        Assert.All(faults[reads.Length..], fault => Assert.IsType<InvalidOperationException>(fault));

        bool TryAll()
        {
            Array.ConvertAll(reads, Record.Exception).CopyTo(faults, 0);
            var other = new Thread(() => Array.ConvertAll(reads, Record.Exception).CopyTo(faults, reads.Length));
            other.Start();
            other.Join();
            return true;
        }
    }

    [Fact]
    public async Task A_read_beside_a_writer_is_right_or_throws()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var points = new PointLayer<long>(engine, "points");
        points.Set(7, 0, 0);
        var writer = Task.Run(() =>
        {
            for (long key = 8; key < 500_000; key++)
                points.Set(key, 0, 0);
        });

        while (!writer.IsCompleted)
            Assert.True(Record.Exception(() => Assert.True(points.Contains(7))) is null or InvalidOperationException);
        await writer;
    }

    [Fact]
    public void A_line_with_two_free_ends_is_one_dangle()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var lines = new LineLayer<string>(engine, "lines");
        var faces = new PolygonizedLayer(engine, "faces", lines);
        lines.Set("a", new WKTReader().Read("LINESTRING (0 0, 10 0)"));

        engine.Evaluate();

        Assert.Equal(10, Assert.Single(faces.Dangles).Length);
    }

    [Fact]
    public void The_gauge_gives_the_present_total_of_all_engines()
    {
        long latest = -1;
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == "topologydsl.matches")
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>(
            (_, value, tags, _) =>
            {
                if (tags is [{ Value: nameof(Gauged) }, ..])
                    latest = value;
            }
        );
        using var first = new Gauged(cars: 3);
        listener.Start();
        using var second = new Gauged(cars: 4);
        Assert.Equal(7, latest);

        using var snapshot = new MemoryStream();
        first.Save(snapshot);
        first.Dispose();
        Assert.Equal(4, latest);

        using var third = new Gauged(cars: 0);
        third.Load(new MemoryStream(snapshot.ToArray()));
        Assert.Equal(7, latest);

        second.RemoveRule(second.Inside.Id);
        Assert.Equal(3, latest);
    }

    private class World : TopologyEngine
    {
        public World(LayerOptions? options = null)
            : base(Space.Planar)
        {
            Zones = new(this, "zones");
            Cars = new(this, "cars", options)
            {
                FieldMap = new([new("speed", FieldType.Number)], speed => [speed], values => (double)values[0]!),
            };
            Inside = GetPairRule<string, string>(AddContainmentRule("In", Zones, Cars));
        }

        public PolygonLayer<string> Zones { get; }

        public PointLayer<string, double> Cars { get; }

        public PairRule<string, string> Inside { get; }

        public World Reload()
        {
            using var snapshot = new MemoryStream();
            Save(snapshot);
            var loaded = new World();
            loaded.Load(new MemoryStream(snapshot.ToArray()));
            return loaded;
        }
    }

    private sealed class Gauged : World
    {
        public Gauged(int cars)
        {
            for (int car = 0; car < cars; car++)
            {
                Zones.Set("z", new WKTReader().Read(Square));
                Cars.Set($"{car}", 5, 5, 1.0);
                Evaluate();
            }
        }
    }
}
