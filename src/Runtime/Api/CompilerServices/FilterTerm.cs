using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>One of the terms that <c>and</c> joins in a compiled filter, for explanations.</summary>
/// <param name="text">As it was written.</param>
/// <param name="test">Takes two slots, and a bit for each membership that holds.</param>
/// <param name="values">Gives the name and the value of each thing that it reads.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class FilterTerm(string text, Func<int, int, int, bool> test, Func<int, int, (string Name, object? Value)[]> values)
{
    internal string Text => text;

    internal Func<int, int, int, bool> Test => test;

    internal Func<int, int, (string Name, object? Value)[]> Values => values;
}
