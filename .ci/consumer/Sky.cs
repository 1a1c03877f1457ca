using TopologyDsl;

[Topology(Space.PlanarMeters)]
internal sealed partial class Sky
{
    [Layer]
    public partial Point3DLayer<int, string> Drones { get; }

    [Rule(nameof(Drones), Relation.WithinDistance, nameof(Drones), Distance = "50 m", In3D = true, Where = nameof(IsRival))]
    public partial PairRule<int, int> Conflict { get; }

    private static bool IsRival(string team, string other) => team != other;
}
