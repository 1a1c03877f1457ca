namespace TopologyDsl;

/// <summary>Declares a parameter. The property is partial, with a getter and a setter.</summary>
/// <param name="value">
/// What it starts as, such as <c>"50"</c>, <c>"true"</c> or <c>"[1, 2]"</c>. Text and times need no further quotes.
/// </param>
[AttributeUsage(AttributeTargets.Property, Inherited = false)]
public sealed class ParamAttribute(string value) : Attribute
{
    /// <summary>What it starts as.</summary>
    public string Value => value;
}
