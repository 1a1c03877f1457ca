using System.Text.Json;
using Orleans.Storage;

namespace TopologyDsl.Tests.Cluster;

/// <summary>Grain storage that outlives silos, checks tags strictly, and can fail before or after doing what it was asked.</summary>
internal sealed class FaultyStorage : IGrainStorage
{
    private readonly Random _random = new(1);
    private int _lastTag;

    /// <summary>By instance, a slash and the record's name.</summary>
    public SortedDictionary<string, (Envelope Envelope, string Tag)> Records { get; } = new(StringComparer.Ordinal);

    public List<string> Written { get; } = [];

    public double FailureRate { get; set; }

    public int Failures { get; private set; }

    /// <summary>Given a record's name before it is written; may wait or throw.</summary>
    public Func<string, Task> BeforeWrite { get; set; } = _ => Task.CompletedTask;

    /// <summary>The same before it is read.</summary>
    public Func<string, Task> BeforeRead { get; set; } = _ => Task.CompletedTask;

    /// <summary>Filled from a file of the repository that maps names to records of format version 1.</summary>
    public static FaultyStorage Holding(string path)
    {
        var storage = new FaultyStorage();
        foreach (var (name, content) in JsonSerializer.Deserialize<Dictionary<string, byte[]>>(File.ReadAllText(Repository.PathOf(path)))!)
            storage.Records[name] = (new() { Version = 1, Content = content }, "tag");
        return storage;
    }

    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await BeforeRead(stateName);
        await RunAsync(() =>
        {
            if (grainState.RecordExists = Records.TryGetValue($"{grainId.Key}/{stateName}", out var record))
                (grainState.State, grainState.ETag) = ((T)(object)record.Envelope, record.Tag);
        });
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await BeforeWrite(stateName);
        await RunAsync(() =>
        {
            DemandTag($"{grainId.Key}/{stateName}", grainState.ETag);
            Records[$"{grainId.Key}/{stateName}"] = ((Envelope)(object)grainState.State!, grainState.ETag = $"{++_lastTag}");
            Written.Add(stateName);
        });
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        RunAsync(() =>
        {
            DemandTag($"{grainId.Key}/{stateName}", grainState.ETag);
            Records.Remove($"{grainId.Key}/{stateName}");
        });

    private void DemandTag(string name, string? tag)
    {
        if (Records.GetValueOrDefault(name).Tag != tag)
            throw new InconsistentStateException($"The tag of {name} has changed.");
    }

    private async Task RunAsync(Action action)
    {
        await Task.Yield();
        lock (Records)
        {
            FailSometimes();
            action();
            FailSometimes();
        }
    }

    private void FailSometimes()
    {
        if (_random.NextDouble() < FailureRate / 2)
            throw new IOException($"Planted failure {++Failures}");
    }
}
