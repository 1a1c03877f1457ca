using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>
/// The part of a layer that knows nothing of keys or fields: slots, geometry, changes and times. A removed feature keeps
/// its slot until every rule has seen it go, so that its exits can name it, and putting it back in time is no change at all.
/// </summary>
internal abstract class FeatureStore
{
    /// <summary>A cell's entry keeps an area's slot in 28 bits.</summary>
    public const int MaxFeatures = (1 << 28) - 64;

    private static int s_storesMade;

    private readonly Stack<int> _free = new();
    private readonly Queue<(FeatureHandle Handle, long Evaluation)> _removed = new();

    /// <summary>In a tracked layer, the slots that are not live but have fixes to be judged. They are not released.</summary>
    private readonly SlotSet _expected = new();

    private FeatureHandle[] _handles = [];

    /// <summary>Each store starts far from the others, so that a handle from another layer is caught too.</summary>
    private uint _nextGeneration = (uint)Interlocked.Increment(ref s_storesMade) * 0x9E3779B1;

    protected FeatureStore(LayerDeclaration declaration, Ledger ledger)
    {
        Name = declaration.Name;
        Role = declaration.Role;
        Options = declaration.Options;
        Ledger = ledger;
        Geometry = new(declaration.Shape, declaration.Space, Hot);
        Changes = new(this);
        Clock = new(this, Options.Tracking is null ? Options.Expire : null);
    }

    public string Name { get; }

    public LayerRole Role { get; }

    public LayerOptions Options { get; }

    public Ledger Ledger { get; }

    /// <summary>Names it to its <see cref="Ledger"/>.</summary>
    public int Number { get; set; }

    /// <summary>Whether another layer is worked out from it.</summary>
    public bool IsDerivedFrom { get; set; }

    /// <summary>It has rules, and they ask only whether its features are valid.</summary>
    public bool IsOnlyValidated { get; set; }

    /// <summary>A polygon that is past repair can be taken as long as nothing needs its area.</summary>
    public bool TakesTangles => IsOnlyValidated && !IsDerivedFrom;

    public GeometryColumns Geometry { get; }

    /// <summary>Its <see cref="FieldColumn{TFields}"/>, which only code that knows the fields' type can read.</summary>
    public abstract object FieldColumn { get; }

    /// <summary>The last shapes of the removed features whose slots are not yet free, for the handlers of their exits.</summary>
    public Dictionary<int, LastShape> Departed { get; } = [];

    public HotColumns Hot { get; } = new();

    public ChangeLog Changes { get; }

    /// <summary>In a tracked layer it keeps only the times of updates, and the tracker sees to expiry.</summary>
    public FeatureClock Clock { get; }

    /// <summary>Null unless the layer is tracked.</summary>
    public Tracker? Tracker { get; protected init; }

    /// <summary>The features that expire at the moment that an evaluation is playing through.</summary>
    public SlotSet Expiring { get; } = new();

    /// <summary>Updates since the metrics were last told.</summary>
    public long Updates { get; set; }

    public long LateReported { get; set; }

    /// <summary>Slots that must be kept although every rule has seen their features go, because a match on them lingers.</summary>
    public Func<int, bool>? IsPinned { get; set; }

    /// <summary>The next to be reused comes last.</summary>
    public IEnumerable<int> Free => _free.Reverse();

    public IEnumerable<(int Slot, long Evaluation)> Removed =>
        _removed
            .Where(each => _handles[each.Handle.Slot] == each.Handle.Retired())
            .Select(each => (each.Handle.Slot, each.Evaluation))
            .Concat(
                Enumerable.Range(0, _expected.IsEmpty ? 0 : SlotCount).Where(_expected.Contains).Select(slot => (slot, Ledger.Evaluation))
            );

    public int Count { get; private set; }

    /// <summary>One more than the highest slot ever used.</summary>
    public int SlotCount { get; private set; }

    /// <summary>The length of every column; a multiple of 64.</summary>
    public int Capacity => _handles.Length;

    public ReadOnlySpan<FeatureHandle> Handles => _handles.AsSpan(0, SlotCount);

    public bool HasRemoved => _removed.Count > 0 || !_expected.IsEmpty;

    public abstract string KeyTextAt(int slot);

    /// <summary>Called before anything comes to need the areas of its polygons.</summary>
    /// <exception cref="InvalidFeatureException">One of them is past repair.</exception>
    public abstract void RefuseTangles();

    public abstract int CompareKeys(int slot, int otherSlot);

    /// <summary>Reads every geometry from the user's objects again.</summary>
    public abstract void Reload();

    public abstract void RemoveAll();

    public abstract FieldLog CreateFieldLog();

    /// <summary>Where no slot is empty, the answer costs no cache miss.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLive(int slot) => (Count == SlotCount && slot < Count) || _handles[slot].Slot >= 0;

    public bool AreLive(int first, int count)
    {
        if (Count == SlotCount)
            return true;

        int signs = 0;
        foreach (var handle in Handles.Slice(first, count))
            signs |= handle.Slot;
        return signs >= 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Owns(FeatureHandle handle) => (uint)handle.Slot < (uint)_handles.Length && _handles[handle.Slot] == handle;

    /// <summary>Why a match on this slot ended, as far as the slot can tell.</summary>
    public ExitReason ReasonFor(int slot) =>
        IsLive(slot) ? ExitReason.Changed
        : Clock.Expired.Contains(slot) ? ExitReason.Expired
        : ExitReason.Removed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Touch(int slot, long ticks, UpdateParts parts = UpdateParts.Whole)
    {
        Updates++;
        Changes.Announce();
        Clock.Touch(slot, ticks, parts);
    }

    /// <summary>As <see cref="Touch"/>. A feature that has expired by the update's time first forgets what the update leaves out.</summary>
    /// <returns>False if it cannot be without that. The update then counts as late.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTouch(int slot, long ticks, UpdateParts parts)
    {
        if (Clock.Expires && parts != UpdateParts.Whole && Clock.HasLapsed(slot, ticks) && !TryKeepOnly(slot, parts))
        {
            Clock.LateCount++;
            Changes.Announce();
            return false;
        }

        Touch(slot, ticks, parts);
        return true;
    }

    /// <summary>A feature that has been updated since stays, with only what was given since, and comes to the rules as new.</summary>
    public void FinishExpiring(long time)
    {
        foreach (int slot in Expiring)
        {
            Changes.AddPresence(slot);
            if (!IsLive(slot) || Clock.Revive(slot, time) || (Clock.IsUnstamped(slot) && TryKeepOnly(slot, Clock.UnstampedPartsOf(slot))))
                continue;

            Remove(slot);
            Clock.Expired.Add(slot);
        }
        Expiring.Clear();
    }

    /// <summary>Whether the slot is live, or has fixes on their way.</summary>
    public bool IsKnown(int slot) => IsLive(slot) || _expected.Contains(slot);

    /// <summary>The handle that a known slot has, or will have once a fix is accepted.</summary>
    public FeatureHandle PromisedHandle(int slot) => _handles[slot].For(slot);

    public bool Promised(FeatureHandle handle) =>
        (uint)handle.Slot < (uint)SlotCount && IsKnown(handle.Slot) && PromisedHandle(handle.Slot) == handle;

    /// <summary>Keeps a slot for a feature whose fixes are on their way.</summary>
    public void Expect(int slot)
    {
        if (IsKnown(slot))
            return;

        _handles[slot] = new(-1, _nextGeneration++);
        _expected.Add(slot);
    }

    /// <summary>Brings an expected slot to life.</summary>
    public void Welcome(int slot)
    {
        _expected.Remove(slot);
        Occupy(PromisedHandle(slot));
    }

    /// <summary>Removes a tracked feature, which is expected again until its remaining fixes have been judged.</summary>
    public void Vacate(int slot)
    {
        Empty(slot);
        _expected.Add(slot);
    }

    public void StopExpecting(int slot)
    {
        if (!_expected.Contains(slot))
            return;

        _expected.Remove(slot);
        Ledger.WithRemoved.Add(Number);
        _removed.Enqueue((PromisedHandle(slot), Ledger.Evaluation));
    }

    /// <summary>Gives an unused store this many slots, of which the given ones are free.</summary>
    public void RestoreSlots(int count, List<int> free)
    {
        SlotCount = count;
        free.ForEach(_free.Push);
    }

    /// <summary>Makes room before a batch, so that nothing can fail half way through it.</summary>
    public void Reserve(int additions)
    {
        long needed = (long)SlotCount + additions - _free.Count;
        if (needed > MaxFeatures)
            throw new InvalidOperationException($"A layer holds at most {MaxFeatures} features.");
        if (needed <= Capacity)
            return;

        int capacity = (int)Math.Min(MaxFeatures, (Math.Max(needed, Capacity * 3L / 2) + 63) & ~63);
        GrowColumns(capacity);
        Geometry.Grow(capacity);
        Changes.Reserve(capacity);
        Tracker?.Reserve(capacity);
        Hot.Resize(ref _handles, capacity);
    }

    /// <summary>Brings a new or removed slot to life under a new handle.</summary>
    public void Occupy(int slot) => Occupy(new FeatureHandle(slot, _nextGeneration++));

    /// <summary>Removes a known feature, or in a tracked layer has it removed among its fixes.</summary>
    /// <returns>False if the slot is negative or unknown, or the time is plainly older than its last update.</returns>
    public abstract bool RemoveUnlessLate(int slot, long ticks);

    public void Remove(int slot) => Remove(slot, Ledger.Evaluation);

    public void Remove(int slot, long evaluation)
    {
        Ledger.WithRemoved.Add(Number);
        _removed.Enqueue((_handles[slot], evaluation));
        Empty(slot);
    }

    /// <summary>Frees the slots that were removed before the given evaluation and not put back.</summary>
    public void Release(long seenByAll)
    {
        while (_removed.TryPeek(out var removed) && removed.Evaluation < seenByAll)
        {
            int slot = _removed.Dequeue().Handle.Slot;
            if (_handles[slot] != removed.Handle.Retired())
                continue;

            if (IsPinned?.Invoke(slot) == true)
            {
                _removed.Enqueue(removed with { Evaluation = seenByAll });
                continue;
            }

            Departed.Remove(slot);
            Clock.Forget(slot);
            Tracker?.Forget(slot);
            ClearColumns(slot);
            _free.Push(slot);
        }

        if (_removed.Count == 0)
            Ledger.WithRemoved.Remove(Number);
    }

    protected int TakeSlot() => _free.TryPop(out int slot) ? slot : SlotCount++;

    protected abstract void GrowColumns(int capacity);

    protected abstract void ClearColumns(int slot);

    /// <summary>Forgets the other parts of a feature.</summary>
    /// <returns>False, with nothing changed, if it cannot be without them.</returns>
    protected abstract bool TryKeepOnly(int slot, UpdateParts parts);

    private void Occupy(FeatureHandle handle)
    {
        _handles[handle.Slot] = handle;
        Count++;
        Clock.Expired.Remove(handle.Slot);
        if (Departed.Count > 0)
            Departed.Remove(handle.Slot);
        Changes.AddPresence(handle.Slot);
    }

    private void Empty(int slot)
    {
        _handles[slot] = _handles[slot].Retired();
        Count--;
        Departed[slot] = Geometry.LastShapeAt(slot);
        Geometry.Clear(slot);
        Changes.AddPresence(slot);
    }
}
