using System.Globalization;
using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A store whose features have ids.</summary>
internal abstract class KeyedStore<TKey>(LayerDeclaration declaration, Ledger ledger) : FeatureStore(declaration, ledger)
    where TKey : notnull
{
    private readonly KeyTable<TKey> _table = new();
    private int _lastFound;
    private bool _comesInOrder;

    /// <summary>By slot. A removed feature's key stays until its exits have been reported.</summary>
    public TKey[] KeyColumn => _table.Keys;

    public IEnumerable<TKey> Keys => Enumerable.Range(0, SlotCount).Where(IsLive).Select(slot => KeyColumn[slot]);

    /// <summary>The key's slot, even if its feature has just been removed; otherwise -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(TKey key) => _table.Find(key);

    /// <summary>As <see cref="Find"/>, for a feature that is about to be given a fix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FindForFix(TKey key) => !typeof(TKey).IsValueType && key is string text ? FindText(text, key) : _table.Find(key, Hot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotForFix(TKey key) => FindForFix(key) is var slot and >= 0 && IsLive(slot) ? slot : throw Missing(key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotForFix(FeatureHandle handle)
    {
        Hot.PrefetchSlot(handle.Slot);
        return SlotOf(handle);
    }

    public int FindLive(TKey key) => Find(key) is var slot and >= 0 && IsLive(slot) ? slot : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(TKey key) => FindLive(key) is var slot and >= 0 ? slot : throw Missing(key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(FeatureHandle handle) => Owns(handle) ? handle.Slot : throw Stale(handle);

    /// <summary>For a feature that is live, or while handlers run, one that has just been removed.</summary>
    public int SlotToRead(TKey key) =>
        Find(key) is var slot and >= 0 && (IsLive(slot) || (Ledger.IsRaisingEvents && Departed.ContainsKey(slot)))
            ? slot
            : throw Missing(key);

    /// <summary>For a feature that is live, or in a tracked layer has fixes on their way.</summary>
    public int KnownSlotOf(TKey key) => Find(key) is var slot and >= 0 && IsKnown(slot) ? slot : throw Missing(key);

    /// <inheritdoc cref="KnownSlotOf(TKey)"/>
    public int KnownSlotOf(FeatureHandle handle) => Promised(handle) ? handle.Slot : throw Stale(handle);

    /// <summary>The default handle if there is no such feature.</summary>
    public FeatureHandle HandleOf(TKey key) => FindLive(key) is var slot and >= 0 ? Handles[slot] : default;

    public InvalidFeatureException Refusal(TKey key, string reason) => new(Name, key, reason);

    public sealed override void RefuseTangles()
    {
        if (Geometry.FindTangle() is var slot and >= 0)
            throw Refusal(KeyColumn[slot], AreaRepair.TooTangled);
    }

    public sealed override string KeyTextAt(int slot) => Convert.ToString(KeyColumn[slot], CultureInfo.InvariantCulture)!;

    public sealed override int CompareKeys(int slot, int otherSlot) =>
        KeyColumn is string[] text
            ? string.CompareOrdinal(text[slot], text[otherSlot])
            : Comparer<TKey>.Default.Compare(KeyColumn[slot], KeyColumn[otherSlot]);

    /// <summary>The key's slot, taking one if it is new. Room must have been reserved.</summary>
    public int Admit(TKey key)
    {
        int slot = Find(key);
        if (slot < 0)
            slot = AddKey(key);

        if (!IsLive(slot))
        {
            ClearFields(slot);
            Occupy(slot);
        }

        return slot;
    }

    /// <summary>Takes a slot for a new key. Room must have been reserved.</summary>
    public int AddKey(TKey key)
    {
        int slot = TakeSlot();
        _table.Add(key, slot);
        return slot;
    }

    public void RestoreKey(int slot, TKey key) => _table.Add(key, slot);

    protected override void GrowColumns(int capacity) => _table.Grow(capacity);

    protected sealed override void ClearColumns(int slot)
    {
        _table.Remove(slot);
        ClearFields(slot);
    }

    protected abstract void ClearFields(int slot);

    private KeyNotFoundException Missing(TKey key) =>
        new(FormattableString.Invariant($"Layer '{Name}' has no feature '{key}'. Add it with Set first."));

    private ArgumentException Stale(FeatureHandle handle) =>
        new($"The handle ({handle}) names no feature of layer '{Name}': it was removed, or belongs to another layer.", nameof(handle));

    /// <summary>A feed often names its devices in the same order each time, and then the next slot is tried before the table.</summary>
    private int FindText(string text, TKey key)
    {
        int next = _lastFound + 1;
        bool isNext = _comesInOrder && next < SlotCount && IsLive(next) && text.Equals(KeyColumn[next] as string, StringComparison.Ordinal);
        _lastFound = isNext ? next : _table.Find(key, Hot);
        _comesInOrder = _lastFound == next;
        return _lastFound;
    }
}
