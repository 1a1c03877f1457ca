namespace TopologyDsl.Collections;

/// <summary>
/// A set of integers for each slot. Adding or removing one only appends it to a log, which is merged in when the set is next read or
/// the log grows as long as the set. So a change costs constant time, and a read in proportion to its answer.
/// </summary>
internal sealed class ToggledSets
{
    private readonly BlockPool _pool = new();
    private readonly Buffer<int> _merged = new();
    private Run[] _runs = [];

    /// <summary>Adds the value if it is absent, and removes it if it is present.</summary>
    public void Toggle(int slot, int value)
    {
        Arrays.Reserve(ref _runs, slot + 1);
        ref var run = ref _runs[slot];
        if (run.Count == run.Capacity)
            MakeRoom(ref run);
        _pool.Data[run.Offset + run.Count++] = value;
    }

    /// <summary>In ascending order, and valid until the next call.</summary>
    public ReadOnlySpan<int> Read(int slot)
    {
        if (slot >= _runs.Length)
            return [];

        ref var run = ref _runs[slot];
        Merge(ref run);
        return _pool.Data.AsSpan(run.Offset, run.Count);
    }

    private void MakeRoom(ref Run run)
    {
        Merge(ref run);
        int capacity = run.Count + run.Count / 2 + 4;
        if (run.Capacity >= capacity - run.Count / 4)
            return;

        run.Offset = run.Capacity == 0 ? _pool.Allocate(capacity) : _pool.Resize(run.Offset, run.Capacity, capacity);
        run.Capacity = capacity;
    }

    private void Merge(ref Run run)
    {
        if (run.Sorted == run.Count)
            return;

        var values = _pool.Data.AsSpan(run.Offset, run.Count);
        var log = values[run.Sorted..];
        log.SortInPlace();
        int odd = 0;
        foreach (int value in log)
        {
            if (odd > 0 && log[odd - 1] == value)
                odd--;
            else
                log[odd++] = value;
        }

        _merged.Clear();
        SortedLists.AppendDifferences(values[..run.Sorted], log[..odd], _merged);
        _merged.Items.CopyTo(values);
        run.Count = _merged.Count;
        run.Sorted = _merged.Count;
    }

    private struct Run
    {
        public int Offset;
        public int Capacity;
        public int Count;

        /// <summary>How many of its values are the set. The rest are the log.</summary>
        public int Sorted;
    }
}
