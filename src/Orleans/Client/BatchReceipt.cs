namespace TopologyDsl.Orleans;

/// <summary>Says that a batch has been applied and stored.</summary>
/// <param name="Transitions">How many transitions it gave.</param>
/// <param name="Through">The sequence number of the last transition up to and including this batch's.</param>
/// <param name="IsRepeat">The cluster already had a batch with this id, perhaps from an attempt whose answer was lost.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.receipt")]
public sealed record BatchReceipt(long Transitions, long Through, bool IsRepeat);
