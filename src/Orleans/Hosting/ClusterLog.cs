using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>All that the cluster logs of its own.</summary>
internal static partial class ClusterLog
{
    [LoggerMessage(
        LogLevel.Error,
        "The storage of {Topology} has lost acknowledged batches: it had commit {Known}, and is now at {Stored}. Clients are told."
    )]
    public static partial void SteppedBack(this ILogger log, string topology, long known, long stored);

    [LoggerMessage(LogLevel.Warning, "{Topology} could not {Work}, and will try again. Nothing is lost: {Cause}")]
    public static partial void Postponed(this ILogger log, string topology, string work, string cause);

    [LoggerMessage(LogLevel.Warning, "{Topology} runs on one shard, so it is durable but does not grow. {Reason}")]
    public static partial void Unsplit(this ILogger log, string topology, string reason);

    [LoggerMessage(LogLevel.Information, "{Topology} keeps its {Shards} shards, whatever the options say. ReshardAsync changes that.")]
    public static partial void KeptShards(this ILogger log, string topology, int shards);

    [LoggerMessage(LogLevel.Information, "{Topology} has gone from {Before} shards to {After}.")]
    public static partial void Resharded(this ILogger log, string topology, int before, int after);

    [LoggerMessage(LogLevel.Information, "The records of {Topology} are upgraded from format version 1.")]
    public static partial void Upgraded(this ILogger log, string topology);
}

/// <summary>Names an engine in what it logs.</summary>
internal sealed class ShardLogger(string key, int shard, ILogger inner) : ILogger
{
    public string Name { get; } = shard == Layout.Hub ? $"The hub of {key}" : $"Shard {shard} of {key}";

    public TopologyClusterException CannotOpen(string reason) => new($"{Name} cannot open its stored state. {reason}");

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => inner.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(logLevel);

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => inner.Log(logLevel, eventId, state, exception, (own, fault) => $"{Name}: {formatter(own, fault)}");
}
