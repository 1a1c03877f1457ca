using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>Names a shard in log lines and refusals.</summary>
internal sealed partial class ShardReporter(string key, int index, ILogger logger)
{
    public int Index => index;

    public TopologyClusterException Refusal(string reason) => new($"Shard {index} of {key} cannot open its stored state. {reason}");

    public void Note(string change) => LogChange(logger, index, key, change);

    public void Loss(string loss) => LogLoss(logger, index, key, loss);

    public void Faults(AggregateException faults) => LogFaults(logger, faults, index, key);

    [LoggerMessage(LogLevel.Information, "Shard {Shard} of {Topology}: {Change}")]
    private static partial void LogChange(ILogger logger, int shard, string topology, string change);

    [LoggerMessage(LogLevel.Warning, "Shard {Shard} of {Topology} dropped stored data: {Loss}")]
    private static partial void LogLoss(ILogger logger, int shard, string topology, string loss);

    [LoggerMessage(LogLevel.Error, "Filters or handlers threw on shard {Shard} of {Topology}. The batch was applied all the same.")]
    private static partial void LogFaults(ILogger logger, Exception faults, int shard, string topology);
}
