namespace TopologyDsl.Features;

/// <summary>Copies of features' fields, taken as events happen, for readers that do not know their type.</summary>
internal abstract class FieldLog
{
    /// <param name="slot">The feature.</param>
    /// <param name="fromBefore">For a tracked feature that has just changed: whether to take its fields from before that.</param>
    public abstract void Add(int slot, bool fromBefore);

    public abstract void Clear();
}

internal sealed class FieldLog<TKey, TFields>(TypedStore<TKey, TFields> store) : FieldLog
    where TKey : notnull
{
    private readonly List<TFields> _fields = [];

    public TypedStore<TKey, TFields> Store => store;

    public TFields this[int index] => _fields[index];

    public override void Add(int slot, bool fromBefore) => _fields.Add(fromBefore ? store.Fixes!.FieldsBefore(slot) : store.Fields[slot]);

    public override void Clear() => _fields.Clear();
}
