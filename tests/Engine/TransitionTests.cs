namespace TopologyDsl.Tests.Engine;

public class TransitionTests : DispatchTests
{
    [Fact]
    public void Only_the_net_change_is_reported()
    {
        World.Trucks.Move(Truck, 50, 50);
        World.Trucks.Remove(1);
        World.Trucks.Set(1, 6, 6);
        World.Trucks.Set(2, 5, 5);
        World.Trucks.Remove(2);

        var summary = World.Evaluate();

        Assert.Equal((0, 0), (summary.Enters, summary.Exits));
    }

    [Fact]
    public void Exits_come_before_enters_and_say_why()
    {
        World.Zones.Set("b", Wkt.Box(20, 0, 30, 10));
        World.Trucks.Set(2, 1, 1);
        World.Evaluate();
        World.Trucks.Move(1, 25, 5);
        World.Trucks.Remove(2);

        World.Evaluate();

        Assert.Equal(["Exit a 1 Changed", "Exit a 2 Removed", "Enter b 1"], Show(World.InZone));
    }

    [Fact]
    public void A_field_on_either_side_is_enough_to_change_a_match()
    {
        World.Trucks.SetFields(Truck, new(Speed: 40));
        World.Evaluate();
        Assert.Equal(["Enter a 1"], Show(World.Speeding));

        World.Zones.SetFields("a", new(Limit: 50));
        World.Evaluate();
        Assert.Equal(["Exit a 1 Changed"], Show(World.Speeding));
    }

    [Fact]
    public void The_engines_time_never_goes_back()
    {
        Assert.Null(World.InZone.Transitions[0].Time);
        var noon = new DateTimeOffset(2030, 1, 1, 13, 0, 0, TimeSpan.FromHours(1));
        World.Evaluate(noon);
        World.Trucks.Move(Truck, 50, 50);

        World.Evaluate(noon.AddHours(-1));

        Assert.Equal((noon, noon), (World.Time, World.InZone.Transitions[0].Time));
    }

    [Fact]
    public void A_handler_sees_committed_state_and_its_edits_wait_for_the_next_evaluation()
    {
        long strays = 0;
        World.InZone.Exited += exit =>
        {
            strays = World.Stray.MatchCount;
            World.Trucks.Move(exit.Target, 5, 5);
        };
        World.Trucks.Move(Truck, 50, 50);

        World.Evaluate();
        Assert.Equal((1, 0), (strays, World.InZone.MatchCount));

        World.Evaluate();
        Assert.Equal(["Enter a 1"], Show(World.InZone));
    }

    [Fact]
    public void A_handler_that_throws_loses_no_event()
    {
        var heard = new List<long>();
        World.InZone.Entered += _ => throw new FormatException();
        World.InZone.Entered += enter => heard.Add(enter.Target);
        World.Trucks.SetRange([2, 3], [1, 2], [1, 2]);

        var thrown = Assert.Throws<AggregateException>(() => World.Evaluate());

        Assert.Equal([2, 3], heard);
        Assert.Equal(2, thrown.InnerExceptions.OfType<FormatException>().Count());
        Assert.Equal(0, World.Evaluate().Enters);
    }

    [Fact]
    public void A_handler_cannot_start_another_evaluation()
    {
        World.InZone.Exited += _ => World.Evaluate();
        World.Zones.Clear();

        Assert.IsType<InvalidOperationException>(Assert.Throws<AggregateException>(() => World.Evaluate()).InnerException);
    }

    [Fact]
    public async Task A_second_thread_is_refused_while_the_first_is_inside()
    {
        using var inside = new SemaphoreSlim(0);
        using var release = new SemaphoreSlim(0);
        World.AddRule(
            new(World.Trucks) { Where = RuleFilter.OnSource((Dispatch.TrucksFields _) => inside.Release() >= 0 && release.Wait(60_000)) }
        );
        var evaluation = Task.Run(() => World.Evaluate());
        await inside.WaitAsync();

        var refusal = Record.Exception(() => World.Trucks.Move(Truck, 50, 50));
        release.Release();
        await evaluation;

        Assert.IsType<InvalidOperationException>(refusal);
        Assert.Equal(5, World.Trucks.Get(1).Geometry.Coordinate.X);
    }

    [Fact]
    public void Matches_can_be_read_by_rule_and_by_feature()
    {
        World.Zones.Set("b", Wkt.Box(4, 4, 20, 20));
        World.Trucks.SetRange([2, 3], [15, 99], [15, 99]);
        World.Depots.Set("d", 15, 18, new(Radius: 3));
        World.Evaluate();

        Assert.Equal(["a", "b"], World.InZone.GetSources(1));
        Assert.Equal([1, 2], World.InZone.GetTargets("b"));
        Assert.Empty(World.InZone.GetSources(404));
        Assert.Equal([new(2, "d")], World.AtDepot.GetMatches());
        Assert.Equal([2], World.AtDepot.GetSources("d"));
        Assert.Equal((true, false), (World.Stray.IsMatch(3), World.Stray.IsMatch(2)));

        World.Trucks.Move(2, 99, 99);
        World.Evaluate();
        Assert.Equal([1], World.InZone.GetTargets("b"));
    }

    [Fact]
    public void One_huge_radius_does_not_widen_the_probes_for_the_small_ones()
    {
        for (int i = 0; i < 500; i++)
            World.Depots.Set($"small{i}", i * 100, 1000, new(Radius: 10));
        World.Depots.Set("huge", 0, 0, new(Radius: 1e7));
        World.Evaluate();

        World.Trucks.Move(Truck, 20_000, 1005);

        Assert.Equal(2, World.Evaluate(new EvaluationOptions { Rules = [World.AtDepot.Id] }).Candidates);
    }
}
