namespace TopologyDsl;

/// <summary>
/// Makes a partial class a topology: the generator derives it from <see cref="TopologyEngine"/> and implements its partial
/// <see cref="LayerAttribute">layer</see> and <see cref="RuleAttribute">rule</see> properties.
/// </summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class TopologyAttribute(Space space) : Attribute
{
    /// <summary>What the coordinates of every layer mean.</summary>
    public Space Space { get; } = space;
}
