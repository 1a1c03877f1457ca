using System.IO.Hashing;
using Orleans.Storage;

namespace TopologyDsl.Orleans;

/// <summary>A record's content, and the tag without which the storage lets nobody replace or delete it.</summary>
internal sealed record StoredRecord(byte[] Content, string? Tag, int Version, long Mark);

/// <summary>
/// The named records of one instance of a topology, in Orleans' grain storage. A write says which version it replaces, so of two
/// activations that both believe they own a grain, only one gets its way. docs/cluster.md lists the records.
/// </summary>
internal sealed class RecordStore(IGrainStorage storage, string key)
{
    /// <summary>How many requests to have in flight when there are many to make.</summary>
    public const int Abreast = 32;

    public const byte Version = 2;

    private readonly GrainId _owner = GrainId.Create("topologydsl", key);

    public string Key => key;

    public static RecordStore For(string key, IServiceProvider services) =>
        new(SiloDefaults.StorageFor(HostedTopology.Find(key, services), services), key);

    public async Task<StoredRecord?> ReadAsync(string name)
    {
        var state = new GrainState<Envelope>(new());
        await storage.ReadStateAsync(name, _owner, state);
        if (!state.RecordExists || state.State?.Content is not { } content)
            return null;
        if (state.State.Version > Version)
        {
            throw new TopologyClusterException(
                $"The record '{name}' of {key} has format version {state.State.Version}, from a newer release. "
                    + $"This one reads up to version {Version}."
            );
        }

        return state.State.Version < Version || state.State.Check == XxHash3.HashToUInt64(content)
            ? new(content, state.ETag, state.State.Version, state.State.Mark)
            : throw new TopologyClusterException($"The record '{name}' of {key} is damaged. Restore the storage from a backup.");
    }

    /// <summary>With no tag, the record must not exist yet.</summary>
    /// <returns>The new tag.</returns>
    /// <exception cref="InconsistentStateException">Someone else has written it.</exception>
    public async Task<string?> WriteAsync(string name, byte[] content, string? tag, long mark = 0)
    {
        var envelope = new Envelope
        {
            Version = Version,
            Content = content,
            Mark = mark,
            Check = XxHash3.HashToUInt64(content),
        };
        var state = new GrainState<Envelope>(envelope) { ETag = tag };
        await storage.WriteStateAsync(name, _owner, state);
        return state.ETag;
    }

    public Task DeleteAsync(string name, string? tag) =>
        storage.ClearStateAsync(name, _owner, new GrainState<Envelope>(new()) { ETag = tag, RecordExists = true });

    public async Task DeleteIfPresentAsync(string name)
    {
        var state = new GrainState<Envelope>(new());
        await storage.ReadStateAsync(name, _owner, state);
        if (state.RecordExists && state.State?.Content is not null)
            await DeleteAsync(name, state.ETag);
    }
}

/// <summary>The one type that storage sees. Some providers store its name, so that must stay as it is.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.record")]
internal sealed class Envelope
{
    [Id(0)]
    public byte Version { get; init; }

    [Id(1)]
    public byte[]? Content { get; init; }

    /// <summary>That of the blob that it is a piece of.</summary>
    [Id(2)]
    public long Mark { get; init; }

    /// <summary>The XXH3 of the content, from version 2.</summary>
    [Id(3)]
    public ulong Check { get; init; }
}
