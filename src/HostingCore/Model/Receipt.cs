namespace TopologyDsl.Hosting;

/// <summary>The answer to a request whose edits and events are on disk.</summary>
/// <param name="Sequence">Every event that the request caused has this sequence number or a lower one.</param>
/// <param name="Late">How many updates were ignored because their feature had a newer one.</param>
/// <param name="Ignored">How many fixes were ignored for other reasons, such as <c>ignore when</c>.</param>
/// <param name="IsRepeat">The idempotency key was known, so nothing was done.</param>
public sealed record Receipt(long Sequence, long Late, long Ignored, bool IsRepeat);
