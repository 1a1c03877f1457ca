using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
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

/// <summary>
/// Tells a grain when silos have come or gone, and it belongs on another. It must then migrate: if it only deactivated, a caller that has
/// its address cached would wake it on the same silo again.
/// </summary>
internal sealed class PlacementWatch(GrainId grain, IServiceProvider services)
{
    /// <summary>Silos learn of a change at different times, and a grain must not go to and fro meanwhile.</summary>
    private static readonly TimeSpan CheckEvery = TimeSpan.FromSeconds(2);

    private readonly IClusterMembershipService _membership = services.GetRequiredService<IClusterMembershipService>();
    private readonly IClusterManifestProvider _manifests = services.GetRequiredService<IClusterManifestProvider>();
    private readonly SiloAddress _local = services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
    private long _checkedAt = Stopwatch.GetTimestamp();

    public bool IsMisplaced()
    {
        if (Stopwatch.GetElapsedTime(_checkedAt) < CheckEvery)
            return false;

        _checkedAt = Stopwatch.GetTimestamp();
        var members = _membership.CurrentSnapshot;
        var able = _manifests
            .Current.Silos.Where(silo => members.GetSiloStatus(silo.Key) == SiloStatus.Active && silo.Value.Grains.ContainsKey(grain.Type))
            .Select(silo => silo.Key)
            .ToList();
        return able.Count > 0 && !EvenPlacementDirector.Choose(grain, able).Equals(_local);
    }
}
