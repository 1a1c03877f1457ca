using System.Security.Cryptography;
using TopologyDsl.Tests.Engine;

namespace TopologyDsl.Tests.Time;

public sealed class TrackedTests : IDisposable
{
    private readonly Patrol _world = new();

    public TrackedTests() => _world.Zones.Set("yard", Wkt.Box(0, 0, 100, 100), new(Limit: 30));

    [Fact]
    public void Ignored_fixes_are_counted_by_reason_and_raised()
    {
        List<(double, IgnoreReason)> raised = [];
        _world.Cars.FixIgnored += ignored => raised.Add((ignored.Fix.X, ignored.Reason));
        Report(10, x: 1);
        Judge(10);

        Report(9, x: 2);
        Report(11, x: 3, error: 101);
        Report(12, x: 5000);
        Report(1000, x: 4);
        var summary = Judge(20);

        Assert.Equal(new IgnoredCounts(Late: 1, Ahead: 1, Filtered: 1, Jumps: 1, Incomplete: 0), summary.Ignored);
        Assert.Equal(summary.Ignored, _world.Cars.Ignored);
        Assert.Equal([(4, IgnoreReason.Ahead), (2, IgnoreReason.Late), (3, IgnoreReason.Filtered), (5000, IgnoreReason.Jump)], raised);
        Assert.Equal(1, _world.Cars.Get(1).Geometry.Coordinate.X);
    }

    [Fact]
    public void Past_the_limit_of_held_fixes_the_oldest_are_judged_early_and_none_is_lost()
    {
        for (int fix = 0; fix < 10_050; fix++)
            Report(fix, x: fix % 2 == 0 ? 1 : -1);

        var summary = _world.Evaluate(At(20_000));
        int early = _world.Inside.Transitions.Length;

        Assert.Equal((50, 50, 10_000), (summary.JudgedEarly, early, _world.Cars.PendingFixes));
        Assert.Equal(0, _world.Evaluate(At(20_005)).Ignored.Total);
        Assert.Equal(10_000, _world.Inside.Transitions.Length);
    }

    [Fact]
    public void Each_transition_of_a_burst_has_the_details_of_its_own_fix()
    {
        _world.Inside.KeepsDetails = true;
        _world.Crossed.KeepsDetails = true;
        List<(double?, double, double, double?)> details = [];
        _world.Inside.Entered += _ => Note(_world.Inside.CurrentDetails);
        _world.Inside.Exited += _ => Note(_world.Inside.CurrentDetails);
        Report(0, x: -10, speed: 1);
        Report(10, x: 10, speed: 2);
        Report(25, x: 130, speed: 3);
        Report(30, x: 140, speed: 4);

        Judge(40);
        Note(_world.Crossed.GetDetails(1));

        Assert.Equal([(10, 30, 2, null), (130, 30, 3, 15), (100, 30, 3, 16.25)], details);

        void Note(TransitionDetails each) =>
            details.Add(
                (each.Position?.X, each.SourceFields(_world.Zones).Limit, each.TargetFields(_world.Cars).Speed, each.Duration?.TotalSeconds)
            );
    }

    [Fact]
    public void A_count_of_tracked_features_sees_only_where_they_end_up()
    {
        Report(0, x: 50, car: 2);
        Report(0, x: 50);
        Report(5, x: 150);

        Judge(10);

        Assert.Equal((3, 0), (_world.Inside.Transitions.Length, _world.Busy.Transitions.Length));
    }

    [Fact]
    public void A_silent_feature_s_clock_runs_on_only_after_the_wait()
    {
        Report(100, x: 50);
        Judge(1000);

        _world.Evaluate(At(1000 + 600 + 29));
        Assert.Equal(0, _world.Parked.MatchCount);
        _world.Evaluate(At(1000 + 600 + 30));
        Assert.Equal(At(130), _world.Parked.Transitions[0].Time);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    public void A_warm_tick_allocates_nothing_even_with_details(int burst)
    {
        _world.Inside.KeepsDetails = true;
        double durations = 0;
        long seconds = 0;
        _world.Inside.Exited += _ => durations += _world.Inside.CurrentDetails.Duration!.Value.TotalSeconds;

        Assert.Equal(0, AllocationTests.AllocatedWhenWarm(Tick));
        Assert.True(durations > 1000);

        void Tick()
        {
            for (int fix = 1; fix <= 40; fix++, seconds += 10)
            {
                for (int car = 0; car < 100; car++)
                    Report(seconds, x: fix % 20 == 7 ? 9000 : (fix + car) % 10 * 20 - 25, error: car % 7 * 17, car: car);
                if (fix % burst == 0)
                    _world.Evaluate(At(seconds));
            }
        }
    }

    [Fact]
    public void A_forged_snapshot_is_refused_or_leaves_an_engine_that_runs()
    {
        Report(0, x: -5);
        Report(1, x: 50);
        Report(2, x: 9000);
        Report(2, x: 50, car: 2);
        _world.Cars.Remove(2, At(3));
        Judge(3);
        Report(4, x: 60);
        _world.Evaluate(At(4));
        Report(5, x: 70, car: 3);
        using var saved = new MemoryStream();
        _world.Save(saved);
        byte[] content = saved.ToArray()[..^32];
        var random = new Random(1);
        int refused = 0;

        for (int trial = 0; trial < 4000; trial++)
        {
            byte[] forged = [.. content];
            forged[^random.Next(1, trial % 2 == 0 ? 300 : content.Length - 12)] = (byte)(
                random.Next(2) == 0 ? random.Next(5) : random.Next(256)
            );
            using var world = new Patrol();
            var fault = Record.Exception(() => world.Load(new MemoryStream([.. forged, .. SHA256.HashData(forged)]), allowLoss: true));
            Assert.True(fault is null or SnapshotException, $"Trial {trial}: {fault}");
            refused += fault is null ? 0 : 1;
            world.Evaluate(At(10_000));
        }
        Assert.InRange(refused, 100, 3900);
    }

    public void Dispose() => _world.Dispose();

    private static DateTimeOffset At(long seconds) => DateTimeOffset.FromUnixTimeSeconds(seconds);

    private void Report(long seconds, double x, double speed = 0, double? error = null, long car = 1) =>
        _world.Cars.Set(car, x, 50, new(speed, error), At(seconds));

    private EvaluationSummary Judge(long seconds) => _world.Evaluate(new EvaluationOptions { Time = At(seconds), ReleaseHeldFixes = true });
}
