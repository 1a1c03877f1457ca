namespace TopologyDsl.Orleans;

/// <summary>A match that began or ended, on any shard.</summary>
/// <param name="Sequence">Its place among the transitions of all rules: 1, 2, 3 and so on. Reading can resume after it.</param>
/// <param name="Rule">The name of its rule.</param>
/// <param name="Reason">Why it ended, if it did.</param>
/// <param name="Time">The due time of a timer, or else that of the batch; null if no batch has had a time.</param>
/// <param name="Source">The id of the feature on the rule's left, or of the single feature.</param>
public record ClusterTransition<TSourceKey>(long Sequence, string Rule, ExitReason Reason, DateTimeOffset? Time, TSourceKey Source)
{
    /// <summary>Whether the match began or ended.</summary>
    public TransitionKind Kind => Reason == ExitReason.None ? TransitionKind.Enter : TransitionKind.Exit;
}

/// <summary>A pair that began or ceased to match, on any shard.</summary>
/// <param name="Sequence">Its place among the transitions of all rules: 1, 2, 3 and so on. Reading can resume after it.</param>
/// <param name="Rule">The name of its rule.</param>
/// <param name="Reason">Why it ended, if it did.</param>
/// <param name="Time">The due time of a timer, or else that of the batch; null if no batch has had a time.</param>
/// <param name="Source">The id of the feature on the rule's left.</param>
/// <param name="Target">The id of the feature on the rule's right.</param>
public sealed record ClusterTransition<TSourceKey, TTargetKey>(
    long Sequence,
    string Rule,
    ExitReason Reason,
    DateTimeOffset? Time,
    TSourceKey Source,
    TTargetKey Target
) : ClusterTransition<TSourceKey>(Sequence, Rule, Reason, Time, Source);
