using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace TopologyDsl.Orleans;

/// <summary>What the positions of one run have in common.</summary>
/// <param name="Layer">The batch's own number for their layer.</param>
/// <param name="Item">Whether they have fields.</param>
/// <param name="HasTimes">Whether they have times.</param>
/// <param name="Is3D">Whether they have heights.</param>
internal readonly record struct RunKind(int Layer, Item Item, bool HasTimes, bool Is3D);

/// <summary>Writes a batch's bytes for one shard, or for every engine. An item that throws leaves nothing behind.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its streams are only memory.")]
internal sealed class PartWriter
{
    /// <summary>The open runs of all the shards stay in the processor's cache, since they are turned into columns this soon.</summary>
    private const int LongestRun = 512;

    private readonly int _usualLength;
    private readonly MemoryStream _closed = new();
    private readonly SnapshotWriter _writer;

    // The open run: its positions, and their ids and fields.
    private readonly List<HeldPosition> _run = [];
    private readonly MemoryStream _rows = new();
    private readonly SnapshotWriter _rowWriter;
    private RunKind _kind;

    private int _evaluations;

    /// <param name="usualLength">
    /// The room that it takes at once if it proves large. To grow by doubling would touch twice the memory.
    /// </param>
    public PartWriter(int usualLength)
    {
        _usualLength = usualLength;
        _writer = new(_closed);
        _rowWriter = new(_rows);
    }

    /// <summary>All but the open run.</summary>
    public ReadOnlyMemory<byte> Bytes => _closed.GetBuffer().AsMemory(0, (int)_closed.Length);

    /// <summary>Marks the evaluations that have gone by since its last item.</summary>
    public void CatchUp(int evaluations)
    {
        for (; _evaluations < evaluations; _evaluations++)
        {
            CloseRun();
            _writer.Write((byte)Item.Evaluation);
        }
    }

    /// <returns>How many bytes its id and fields take; null, with nothing added, if that is more than the room.</returns>
    public int? AddPosition<TKey>(RunKind kind, TKey key, in HeldPosition position, object?[]? values, long room)
    {
        if (_run.Count == LongestRun || kind != _kind)
        {
            CloseRun();
            _kind = kind;
        }

        long start = _rows.Length;
        bool fits = false;
        try
        {
            PositionColumns.WriteKey(_rowWriter, key);
            foreach (object? value in values.AsSpan())
                _rowWriter.WriteValue(value);
            fits = _rows.Length - start <= room;
        }
        finally
        {
            if (fits)
                _run.Add(position);
            else
                _rows.SetLength(start);
        }
        return fits ? (int)(_rows.Length - start) : null;
    }

    /// <summary>Adds an item that is no position.</summary>
    public void Add(ReadOnlySpan<byte> item)
    {
        CloseRun();
        _writer.Write(item);
    }

    public void CloseRun()
    {
        if (_run.Count == 0)
            return;

        if (_run.Count == LongestRun)
            _closed.Capacity = Math.Max(_closed.Capacity, _usualLength);
        _writer.Write((byte)_kind.Item);
        _writer.WriteNumber(_kind.Layer);
        PositionColumns.Write(_writer, CollectionsMarshal.AsSpan(_run), _kind.Is3D);
        _writer.Write(_rows.GetBuffer(), 0, (int)_rows.Length);
        _rows.SetLength(0);
        _run.Clear();
    }
}
