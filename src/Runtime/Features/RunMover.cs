using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>
/// Features that come in the order in which they were added, as a whole fleet usually does, are checked and copied in one go.
/// </summary>
internal sealed class RunMover<TKey, TFields>(TypedStore<TKey, TFields> store) : ISharedJob
    where TKey : notnull
{
    /// <summary>Copying is so much quicker than other work that a lane needs this many times the items.</summary>
    private const int ItemsPerUnitOfWork = 4;

    // Spans cannot go to other threads, so a shared run is pinned, and its parts are made again there.
    private Pinned<TKey> _keys;
    private Pinned<FeatureHandle> _handles;
    private Pinned<double> _x;
    private Pinned<double> _y;
    private Pinned<double> _z;
    private Pinned<DateTimeOffset> _times;
    private Pinned<TFields> _fields;
    private int _first;
    private bool _isChecked;
    private bool _isPlain;

    /// <returns>The first slot; or -1, with nothing changed, if the batch is no such run or needs a closer look.</returns>
    public int TryMove(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields)
    {
        bool mayHoldNull =
            keys.IsEmpty || (!typeof(TKey).IsValueType && keys[0] is null) || (!typeof(TFields).IsValueType && !fields.IsEmpty);
        int first = mayHoldNull ? -1 : store.Find(keys[0]);
        return first >= 0 && TryMove(new Run(first, keys, [], batch, fields)) ? first : -1;
    }

    /// <returns>False, with nothing changed, if the batch is no such run or needs a closer look.</returns>
    public bool TryMove(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch) =>
        !handles.IsEmpty && store.Owns(handles[0]) && TryMove(new Run(handles[0].Slot, [], handles, batch, []));

    void ISharedJob.Do(Share part, int lane)
    {
        var range = part.Of(_x.Length);
        var batch = new PositionBatch(_x[range], _y[range], _z[range], _times[range]);
        var run = new Run(_first + range.Start.Value, _keys[range], _handles[range], batch, _fields[range]);
        if (_isChecked)
            Copy(run);
        else if (!IsPlain(run))
            _isPlain = false;
    }

    private bool TryMove(in Run run)
    {
        if (run.Count > store.SlotCount - run.First)
            return false;

        int lanes = store.Ledger.Crew.LanesFor(run.Count / ItemsPerUnitOfWork);
        if (!(lanes == 1 ? TryCopy(run) : TryCopyInParallel(run, lanes)))
            return false;

        store.Updates += run.Count;
        store.Changes.AddShapes(run.First, run.Count);
        if (!run.Fields.IsEmpty && typeof(TFields) != typeof(NoFields))
            store.Changes.AddFields(run.First, run.Count);
        if (run.Batch.Times.IsEmpty && store.Clock.Expires)
            store.Clock.AwaitStampOfRun(run.First, run.Count, run.Parts);
        return true;
    }

    private bool TryCopy(in Run run)
    {
        if (!IsPlain(run))
            return false;
        Copy(run);
        return true;
    }

    private bool IsPlain(in Run run)
    {
        bool isRun = run.Keys.IsEmpty
            ? MemoryMarshal.AsBytes(run.Handles).SequenceEqual(MemoryMarshal.AsBytes(store.Handles.Slice(run.First, run.Count)))
            : run.Keys.SequenceEqual(store.KeyColumn.AsSpan(run.First, run.Count), comparer: null) && store.AreLive(run.First, run.Count);
        return isRun
            && run.Batch.IsPlain(store.Geometry.Space)
            && (run.Batch.Times.IsEmpty || store.Clock.CanTouchRun(run.First, run.Batch.Times, run.Parts));
    }

    private void Copy(in Run run)
    {
        store.Geometry.SetPoints(run.First, run.Batch.X, run.Batch.Y, run.Batch.Z);
        store.Fields.Write(run.First, run.Fields);
        if (!run.Batch.Times.IsEmpty)
            store.Clock.TouchRun(run.First, run.Batch.Times);
    }

    private unsafe bool TryCopyInParallel(in Run run, int lanes)
    {
        fixed (
            byte* keys = &StartOf(run.Keys),
                handles = &StartOf(run.Handles),
                fields = &StartOf(run.Fields)
        )
        fixed (
            byte* x = &StartOf(run.Batch.X),
                y = &StartOf(run.Batch.Y),
                z = &StartOf(run.Batch.Z),
                times = &StartOf(run.Batch.Times)
        )
        {
            _keys = new(keys, run.Keys.Length);
            _handles = new(handles, run.Handles.Length);
            _fields = new(fields, run.Fields.Length);
            _x = new(x, run.Count);
            _y = new(y, run.Count);
            _z = new(z, run.Batch.Z.Length);
            _times = new(times, run.Batch.Times.Length);
            _first = run.First;
            _isPlain = true;
            _isChecked = false;
            store.Ledger.Crew.Run(this, lanes, lanes * Crew.PartsPerLane);
            _isChecked = true;
            if (_isPlain)
                store.Ledger.Crew.Run(this, lanes, lanes * Crew.PartsPerLane);
            return _isPlain;
        }
    }

    private static ref byte StartOf<T>(ReadOnlySpan<T> column) => ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(column));

    /// <summary>Positions for consecutive slots, named by keys or by handles.</summary>
    private readonly ref struct Run(
        int first,
        ReadOnlySpan<TKey> keys,
        ReadOnlySpan<FeatureHandle> handles,
        PositionBatch batch,
        ReadOnlySpan<TFields> fields
    )
    {
        public int First { get; } = first;

        public ReadOnlySpan<TKey> Keys { get; } = keys;

        public ReadOnlySpan<FeatureHandle> Handles { get; } = handles;

        public PositionBatch Batch { get; } = batch;

        public ReadOnlySpan<TFields> Fields { get; } = fields;

        public int Count => Batch.X.Length;

        public UpdateParts Parts => Fields.IsEmpty && typeof(TFields) != typeof(NoFields) ? UpdateParts.Shape : UpdateParts.Whole;
    }

    private readonly unsafe struct Pinned<T>(byte* start, int length)
    {
        public int Length => length;

        /// <summary>Any part of a column that was left out is empty.</summary>
        public ReadOnlySpan<T> this[Range range] =>
            length == 0 ? [] : MemoryMarshal.CreateReadOnlySpan(ref Unsafe.AsRef<T>(start), length)[range];
    }
}
