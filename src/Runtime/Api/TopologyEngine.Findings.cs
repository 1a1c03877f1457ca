namespace TopologyDsl;

public partial class TopologyEngine
{
    /// <summary>The violations of all the <c>forbid</c> rules at the last evaluation, for <see cref="AcceptedFindings"/>.</summary>
    public IReadOnlyList<Finding> GetFindings() =>
        [.. GetRules().Where(rule => rule.IsForbidden).SelectMany(rule => Find(rule.Id).Findings())];

    /// <summary>
    /// Evaluates, mends the violations for which a mend is known, and evaluates again. Only the geometry of features at a fault changes,
    /// and none is added or removed. What is left can be read with <see cref="GetFindings"/>.
    /// </summary>
    /// <returns>Each change, in the order in which it was made.</returns>
    public IReadOnlyList<Mend> Mend(MendOptions? options = null)
    {
        if (options is { MaxArea: not (null or >= 0) } || !Enum.IsDefined(options?.Merge ?? default))
            throw new ArgumentException("The largest area must be 0 or more, and the target one of the named values.", nameof(options));
        return new Mender(this, options ?? new()).Run();
    }
}
