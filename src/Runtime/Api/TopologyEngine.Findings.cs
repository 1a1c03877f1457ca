namespace TopologyDsl;

public partial class TopologyEngine
{
    /// <summary>The violations of all the <c>forbid</c> rules at the last evaluation, for <see cref="AcceptedFindings"/>.</summary>
    public IReadOnlyList<Finding> GetFindings() =>
        [.. GetRules().Where(rule => rule.IsForbidden).SelectMany(rule => Find(rule.Id).Findings())];
}
