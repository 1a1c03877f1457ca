using TopologyDsl;

namespace Airspace;

internal readonly record struct Restriction(string? OpenTo);

internal readonly record struct Drone(string Team);

[Topology(Space.Geographic)]
internal sealed partial class Sky
{
    [Layer]
    public partial VolumeLayer<string, Restriction> Restricted { get; }

    [Layer]
    public partial Point3DLayer<string, Drone> Drones { get; }

    [Rule(nameof(Restricted), Relation.Contains, nameof(Drones), In3D = true, Where = nameof(HasNoPermit))]
    public partial PairRule<string, string> Intruder { get; }

    [Rule(nameof(Drones), Relation.WithinDistance, nameof(Drones), Distance = "50 m", In3D = true, Where = "source.Team != target.Team")]
    public partial PairRule<string, string> Conflict { get; }

    private static bool HasNoPermit(in Restriction restriction, in Drone drone) => restriction.OpenTo != drone.Team;
}
