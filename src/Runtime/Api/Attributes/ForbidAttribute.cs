namespace TopologyDsl;

/// <summary>
/// Declares a rule whose matches are violations. Ask the rule's <c>GetViolation</c> for the message and the geometry of each fault.
/// </summary>
[AttributeUsage(AttributeTargets.Property, Inherited = false)]
public sealed class ForbidAttribute : RuleAttribute
{
    /// <inheritdoc/>
    public ForbidAttribute(string source, Relation relation, string target)
        : base(source, relation, target) { }

    /// <inheritdoc/>
    public ForbidAttribute(string source, string pattern, string target)
        : base(source, pattern, target) { }

    /// <inheritdoc/>
    public ForbidAttribute(string source, LayerCheck check)
        : base(source, check) { }

    /// <inheritdoc/>
    public ForbidAttribute(string source)
        : base(source) { }
}
