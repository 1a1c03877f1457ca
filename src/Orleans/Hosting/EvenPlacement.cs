using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace TopologyDsl.Orleans;

/// <summary>Deals an instance's shards out to the silos in turn. Its sequencer and its hub go together, just before shard 0.</summary>
[Serializable, GenerateSerializer, Immutable, Alias("topologydsl.even")]
internal sealed class EvenPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class EvenPlacementAttribute() : PlacementAttribute(new EvenPlacement());

internal sealed class EvenPlacementDirector : IPlacementDirector
{
    public static SiloAddress Choose(GrainId grain, IEnumerable<SiloAddress> silos)
    {
        bool isShard = grain.TryGetIntegerKey(out long shard, out string? key) && key is not null;
        var ordered = silos.Order().ToList();
        long start = Partitioning.Hash(isShard ? key! : grain.Key.ToString()) % ordered.Count;
        return ordered[(int)((start + (isShard ? shard + 1 : 0)) % ordered.Count)];
    }

    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult(Choose(target.GrainIdentity, context.GetCompatibleSilos(target)));
}

/// <summary>Tells a grain when silos have come or gone, and it belongs on another.</summary>
internal sealed class PlacementWatch(GrainId grain, IClusterMembershipService membership, ILocalSiloDetails local)
{
    private MembershipVersion _checked = membership.CurrentSnapshot.Version;

    /// <summary>It says so only after a change, so that a silo which cannot take the grain does not keep it moving.</summary>
    public bool IsMisplaced()
    {
        var snapshot = membership.CurrentSnapshot;
        if (snapshot.Version == _checked)
            return false;

        _checked = snapshot.Version;
        var active = snapshot
            .Members.Values.Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress)
            .ToList();
        return active.Count > 0 && !EvenPlacementDirector.Choose(grain, active).Equals(local.SiloAddress);
    }
}
