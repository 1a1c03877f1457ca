using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>
/// The part of a tracker that knows keys and fields: it takes fixes in, fills in what they leave out, and raises the ignored.
/// </summary>
internal sealed class TypedTracker<TKey, TFields>(TypedStore<TKey, TFields> store) : Tracker(store)
    where TKey : notnull
{
    /// <summary>For the fixes that give only some of their fields: true for each field of the layer's map that is left out.</summary>
    private readonly Dictionary<int, bool[]> _leftOut = [];

    private readonly List<IgnoredFix<TKey, TFields>> _ignored = [];
    private readonly List<Exception> _faults = [];
    private OrdinaryFixes<TKey, TFields>? _ordinary;
    private TFields[] _fields = [];
    private (Vertex3 Position, TFields Fields)[] _before = [];

    public event Action<IgnoredFix<TKey, TFields>>? FixIgnored;

    public Func<TrackedFix<TKey, TFields>, bool>? IgnoreWhen { get; set; }

    public Tombstones<TKey> Tombstones { get; } = new();

    /// <summary>
    /// The key's slot, taking one if it is new. Room must have been reserved. The feature is not live until a fix is accepted.
    /// </summary>
    public int Expect(TKey key)
    {
        int slot = store.Find(key);
        if (slot < 0)
        {
            slot = store.AddKey(key);
            Clocks[slot] = Track.New(Tombstones.Take(key));
        }
        store.Expect(slot);
        return slot;
    }

    /// <summary>For a slot that is live or expected.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Enqueue(int slot, UpdateParts parts, Vertex3 position, in TFields fields, long ticks)
    {
        int number = Allocate(slot, parts, position, fields, ticks);
        Queues.Arrived.Add(number);
        return number;
    }

    /// <summary>For slots that are live or expected. With no fields given, the fixes are of positions alone.</summary>
    public void EnqueueMany(ReadOnlySpan<int> slots, PositionBatch batch, ReadOnlySpan<TFields> fields)
    {
        var parts = fields.IsEmpty ? UpdateParts.Shape : UpdateParts.Whole;
        var numbers = Queues.AllocateArrivals(slots.Length);
        Arrays.Reserve(ref _fields, Queues.NumberLimit);
        for (int i = 0; i < slots.Length; i++)
        {
            ref var fix = ref Queues[numbers[i]];
            fix.Time = batch.TicksAt(i);
            fix.Position = batch.PositionAt(i);
            fix.Slot = slots[i];
            fix.Parts = parts;
            _fields[numbers[i]] = fields.IsEmpty ? default! : fields[i];
        }
    }

    /// <summary>Makes a fix that is in no queue yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Allocate(int slot, UpdateParts parts, Vertex3 position, in TFields fields, long ticks)
    {
        int number = Queues.Allocate();
        ref var fix = ref Queues[number];
        fix.Time = ticks;
        fix.Position = position;
        fix.Slot = slot;
        fix.Parts = parts;
        Arrays.Reserve(ref _fields, number + 1);
        _fields[number] = fields;
        return number;
    }

    public void LeaveOut(int number, bool[] fields) => _leftOut[number] = fields;

    /// <summary>For the fix that was given last.</summary>
    public void LeaveOut(bool[] fields) => LeaveOut(Queues.Arrived[Queues.Arrived.Count - 1], fields);

    public bool[]? LeftOutOf(int number) => _leftOut.Count == 0 ? null : _leftOut.GetValueOrDefault(number);

    public TFields FieldsOf(int number) => _fields[number];

    public override Vertex3 PositionBefore(int slot) => _before[slot].Position;

    public TFields FieldsBefore(int slot) => _before[slot].Fields;

    public override void Forget(int slot)
    {
        if (Clocks[slot].FixAt != FeatureClock.Never)
            Tombstones.Add(store.KeyColumn[slot], Clocks[slot].FixAt);
        base.Forget(slot);
    }

    public override void RaiseEvents(Action<Exception> onFault)
    {
        _faults.ForEach(onFault);
        _faults.Clear();
        foreach (var ignored in _ignored)
        {
            foreach (var handler in Delegate.EnumerateInvocationList(FixIgnored))
            {
                try
                {
                    handler(ignored);
                }
                catch (Exception fault)
                {
                    onFault(fault);
                }
            }
        }
        _ignored.Clear();
    }

    protected override PlayedWord PlayOrdinary(int word, ulong slots) =>
        Jumps is null && IgnoreWhen is null && WantingBefore == 0 && _leftOut.Count == 0
            ? (_ordinary ??= new(store, this)).Play(word, slots, _fields)
            : default;

    protected override void MergeFields(int earlier, int later)
    {
        if ((Queues[earlier].Parts & UpdateParts.Fields) == 0)
            return;

        bool givesFields = (Queues[later].Parts & UpdateParts.Fields) != 0;
        if (givesFields && LeftOutOf(later) is null)
            return;

        bool[]? leftOut = LeftOutOf(earlier);
        _fields[later] = givesFields ? Patched(later, _fields[earlier]) : _fields[earlier];
        if (leftOut is null)
            _leftOut.Remove(later);
        else
            _leftOut[later] = givesFields ? [.. leftOut.Zip(_leftOut[later], (first, second) => first && second)] : leftOut;
    }

    protected override IgnoreReason? Screen(int number, bool isLive)
    {
        ref readonly var fix = ref Queues[number];
        if ((fix.Parts & UpdateParts.Fields) == 0)
        {
            if (isLive && IgnoreWhen is null)
                return null;
            _fields[number] = isLive ? store.Fields[fix.Slot] : default!;
            if (!typeof(TFields).IsValueType && _fields[number] is null)
                return IgnoreReason.Incomplete;
        }
        else if (LeftOutOf(number) is { } leftOut)
        {
            if (isLive)
                _fields[number] = Patched(number, store.Fields[fix.Slot]);
            else if (AnyIsRequired(leftOut))
                return IgnoreReason.Incomplete;
        }
        return IgnoreWhen is not null && IsFiltered(number) ? IgnoreReason.Filtered : null;
    }

    protected override void WriteFields(int number, int slot) => store.WriteFields(slot, _fields[number]);

    protected override void KeepBefore(int slot)
    {
        Arrays.Reserve(ref _before, store.Capacity);
        _before[slot] = (store.Geometry.FigureAt(slot).Position, store.Fields[slot]);
    }

    protected override void NoteIgnored(int number, IgnoreReason reason)
    {
        if (FixIgnored is not null)
            _ignored.Add(new(Describe(number), reason));
    }

    protected override void Free(int number)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TFields>())
            _fields[number] = default!;
        if (_leftOut.Count > 0)
            _leftOut.Remove(number);
        Queues.Free(number);
    }

    private bool AnyIsRequired(bool[] fields) => store.FieldMap!.Fields.Where((field, i) => fields[i] && !field.IsOptional).Any();

    /// <summary>A filter that throws ignores nothing.</summary>
    private bool IsFiltered(int number)
    {
        try
        {
            return IgnoreWhen!(Describe(number));
        }
        catch (Exception fault)
        {
            _faults.Add(fault);
            return false;
        }
    }

    private TrackedFix<TKey, TFields> Describe(int number)
    {
        ref readonly var fix = ref Queues[number];
        var (x, y, z) = (fix.Parts & UpdateParts.Shape) != 0 ? fix.Position : store.Geometry.FigureAt(fix.Slot).Position;
        var fields = (fix.Parts & UpdateParts.Fields) != 0 || !store.IsLive(fix.Slot) ? _fields[number] : store.Fields[fix.Slot];
        return new(store.KeyColumn[fix.Slot], x, y, z, fields, EventTimes.From(fix.Time));
    }

    /// <summary>A fix's fields, with those that it leaves out taken from others.</summary>
    private TFields Patched(int number, TFields others)
    {
        bool[] leftOut = _leftOut[number];
        object?[] kept = store.ValuesOf(others);
        object?[] values = store.ValuesOf(_fields[number]);
        for (int i = 0; i < values.Length; i++)
            values[i] = leftOut[i] ? kept[i] : values[i];
        return store.FieldMap!.FromValues(values);
    }
}
