namespace TopologyDsl.Tests.Engine;

/// <summary>A zone "a" from 0 to 10, and a truck 1 in the middle of it, already evaluated.</summary>
public abstract class DispatchTests : IDisposable
{
    protected DispatchTests()
    {
        World.Zones.Set("a", Wkt.Box(0, 0, 10, 10), new(Limit: 30));
        Truck = World.Trucks.Set(1, 5, 5, new(Speed: 20));
        World.Evaluate();
    }

    protected Dispatch World { get; } = new();

    protected FeatureHandle Truck { get; }

    public void Dispose()
    {
        World.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string[] Show(PairRule<string, long> rule) =>
        [
            .. rule
                .Transitions.ToArray()
                .Select(each => $"{each.Kind} {each.Source} {each.Target}{(each.Kind == TransitionKind.Exit ? $" {each.Reason}" : "")}"),
        ];
}
