namespace TopologyDsl.Features;

/// <summary>A layer's fields by slot, for readers that do not know its key type.</summary>
internal sealed class FieldColumn<TFields>
{
    private TFields[] _values = [];

    public ref TFields this[int slot] => ref _values[slot];

    public void Write(int first, ReadOnlySpan<TFields> values) => values.CopyTo(_values.AsSpan(first));

    public void Grow(int capacity, HotColumns hot) => hot.Resize(ref _values, capacity);
}
