using System.Diagnostics.Metrics;
using TopologyDsl.Tests.Engine;

namespace TopologyDsl.Tests.Time;

// A metrics listener sees every engine in the process, and would make the others allocate.
[Collection(nameof(TimeTests))]
[CollectionDefinition(nameof(TimeTests), DisableParallelization = true)]
public class TimeTests
{
    private const string Layers = "space planar in m layer zones: polygon layer cars: point key integer expire 60 s\n";

    [Fact]
    public void An_update_stamped_before_the_due_time_prevents_an_expiry_that_is_evaluated_later()
    {
        using var world = Start("rule R: zones contains cars");
        world.Set("cars", 1, Wkt.Read("POINT (6 6)"), time: At(59));

        Assert.Empty(world.Evaluate(new() { Time = At(100) }));
        Assert.Equal([new("R", TransitionKind.Exit, "z", "1", ExitReason.Expired, At(119))], world.Evaluate(new() { Time = At(500) }));
        Assert.Equal(0, world["cars"].Count);
    }

    [Fact]
    public void A_timer_set_before_the_engine_has_a_time_runs_from_its_first()
    {
        using var world = Build.Topo(Layers + "rule R: zones contains cars for 10 s").Start();
        world.Set("zones", "z", Wkt.Box(0, 0, 10, 10));
        world.Set("cars", 1, Wkt.Read("POINT (5 5)"));
        world.Evaluate();
        world.Evaluate(new() { Time = At(1000) });

        Assert.Equal([At(1010), At(1060)], world.Evaluate(new() { Time = At(2000) }).Select(seen => seen.Time!.Value));
    }

    [Fact]
    public void A_rule_that_sits_out_an_expiry_still_says_that_it_was_one()
    {
        using var world = Start("rule R: zones contains cars");
        world.Evaluate(new() { Time = At(100), Rules = [] });

        Assert.Equal(ExitReason.Expired, Assert.Single(world.Evaluate()).Reason);
    }

    [Fact]
    public void Matches_are_those_that_users_have_been_told_of()
    {
        using var world = Start("rule Waits: zones contains cars for 5 s rule Lingers: zones contains cars linger 5 s");
        world.Set("cars", 1, Wkt.Read("POINT (50 5)"));
        world.Set("cars", 2, Wkt.Read("POINT (5 5)"));
        world.Evaluate(new() { Time = At(1) });
        PairRule<string, long>[] rules = [.. world.Engine.GetRules().Select(rule => world.Engine.GetPairRule<string, long>(rule.Id))];

        Assert.Equal(
            [
                [],
                [1, 2],
            ],
            rules.Select(rule => rule.GetTargets("z").ToArray())
        );
        Assert.Equal([0, 2], rules.Select(rule => rule.MatchCount));
    }

    [Theory]
    [InlineData(
        "geographic",
        "polygon",
        "POLYGON ((179.9 0, -179.9 0, -179.9 1, 179.9 1, 179.9 0))",
        "contains",
        "POINT (179 0.5)",
        "POINT (-179 0.5)",
        true
    )]
    [InlineData("geographic", "polygon", "POLYGON ((0 0, 1 0, 1 1, 0 0))", "contains", "POINT (179 0.5)", "POINT (-179 0.5)", false)]
    [InlineData("geographic", "point", "POINT (0 0.0008)", "within 100 m of", "POINT (-1 0)", "POINT (1 0)", true)]
    [InlineData("planar", "line", "LINESTRING (5 0, 5 9)", "intersects", "POINT (0 1)", "POINT (9 2)", true)]
    [InlineData("planar", "volume", "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))", "contains", "POINT Z (5 5 0)", "POINT Z (5 5 99)", true)]
    [InlineData("planar", "volume", "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))", "contains", "POINT Z (-5 5 20)", "POINT Z (15 5 20)", false)]
    [InlineData("planar", "volume", "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))", "covers", "POINT Z (-5 5 20)", "POINT Z (15 5 20)", true)]
    [InlineData("planar", "volume", "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))", "covers", "POINT Z (-50 5 15)", "POINT Z (15 5 99)", false)]
    public void A_swept_path_is_followed_over_the_antimeridian_and_through_space(
        string space,
        string shape,
        string zone,
        string relation,
        string from,
        string to,
        bool passes
    )
    {
        bool in3D = shape == "volume";
        using var world = Build
            .Topo(
                $"space {space} layer zones: {shape} layer cars: point{(in3D ? "3d" : "")} rule R: zones {relation} cars swept {(in3D ? "in 3d" : "")}"
            )
            .Start();
        world.Set("zones", "z", Wkt.Read(zone), floor: 10, ceiling: 20);
        world.Set("cars", "a", Wkt.Read(from));
        world.Evaluate();

        world.Set("cars", "a", Wkt.Read(to));

        Assert.Equal(passes ? ["R Enter z a", "R Exit z a Changed"] : [], world.Evaluate().Select(seen => seen.ToString()));
    }

    [Fact]
    public void Rules_about_time_allocate_nothing_when_warm()
    {
        using var engine = (TopologyEngine)
            Activator.CreateInstance(
                Build
                    .Topo(
                        """
                        space geographic layer zones: polygon key integer layer cars: point key integer expire 3 s
                        rule A: zones contains cars for 1 s linger 2 s margin 20 km   rule B: zones contains cars swept
                        rule C: cars within 30 km of cars margin 5 km swept           rule D: no zones covers cars for 1 s
                        """
                    )
                    .LoadTopology()
            )!;
        var (zones, cars) = ((PolygonLayer<long>)engine.GetLayers()[0], (PointLayer<long>)engine.GetLayers()[1]);
        for (int i = 0; i < 20; i++)
            zones.Set(i, Wkt.Box(i % 5 * 2, i / 5 * 2, i % 5 * 2 + 1.5, i / 5 * 2 + 1.5));
        long second = 0,
            transitions = 0;

        Assert.Equal(
            0,
            AllocationTests.AllocatedWhenWarm(() =>
            {
                for (int tick = 0; tick < 40; tick++, second++)
                {
                    for (long car = 0; car < (tick % 10 < 5 ? 200 : 150); car++)
                        cars.Set(car, (car * 7 + tick / 2 * 13) % 41 / 4.0, (car * 11 + tick / 2 * 3) % 37 / 4.0, At(second));
                    transitions += engine.Evaluate(At(second)).Exits;
                }
            })
        );
        Assert.True(transitions > 1000);
    }

    [Fact]
    public void Metrics_count_updates_late_updates_time_matches_and_transitions()
    {
        var totals = new Dictionary<string, double>();
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument, instrument.Meter.Name),
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Add(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, _, tags, _) => Add(instrument, 1, tags));
        using var world = Build.Topo($"topology Metered {Layers} rule R: zones contains cars").Start();
        world.Set("zones", "z", Wkt.Box(0, 0, 10, 10));
        world.Set("cars", 1, Wkt.Read("POINT (5 5)"), time: At(5));
        world.Set("cars", 1, Wkt.Read("POINT (50 5)"), time: At(4));
        listener.Start();

        world.Evaluate();
        listener.Dispose();

        Assert.Equal(
            ["evaluation.duration 1", "matches R 1", "transitions R enter 1", "updates cars 1", "updates zones 1", "updates.late cars 1"],
            totals.Select(total => $"{total.Key} {total.Value}").Order(StringComparer.Ordinal)
        );

        void Add(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
        {
            if (tags is [{ Value: "Metered" }, .. var rest])
            {
                totals.Add(
                    string.Join(' ', rest.ToArray().Select(tag => tag.Value).Prepend(instrument.Name["topologydsl.".Length..])),
                    value
                );
            }
        }
    }

    private static DateTimeOffset At(long seconds) => DateTimeOffset.FromUnixTimeSeconds(seconds);

    private static Driven Start(string rules)
    {
        var world = Build.Topo(Layers + rules).Start();
        world.Set("zones", "z", Wkt.Box(0, 0, 10, 10));
        world.Set("cars", 1, Wkt.Read("POINT (5 5)"));
        world.Evaluate(new() { Time = At(0) });
        return world;
    }
}
