using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>
/// Marks a generated class. The engine takes its space from <see cref="ICompiledTopology"/>; this is for analyzers, which cannot run code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class CompiledTopologyAttribute(Space space) : Attribute
{
    /// <summary>The space that the topology declares.</summary>
    public Space Space { get; } = space;
}
