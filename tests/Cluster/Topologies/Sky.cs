namespace TopologyDsl.Tests.Cluster;

internal enum Team
{
    Red,
    Blue,
}

internal sealed record Drone(Team Team, decimal? Fee);

[Topology(Space.Planar)]
internal sealed partial class Sky
{
    [Layer(Strict = true)]
    public partial VolumeLayer<int> Airspace { get; }

    [Layer]
    public partial Point3DLayer<Guid, Drone> Drones { get; }

    [Rule(nameof(Airspace), Relation.Contains, nameof(Drones), In3D = true, Where = nameof(IsUnwelcome))]
    public partial PairRule<int, Guid> Intruder { get; }

    private static bool IsUnwelcome(Drone drone) =>
        drone.Fee < 0 ? throw new InvalidOperationException("A negative fee") : drone.Team == Team.Red;
}
