namespace TopologyDsl.Orleans;

/// <summary>A batch's updates in their wire form, kept so that they can be dealt out to the shards without being read again.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The writer holds only memory.")]
internal sealed class UpdateBuffer
{
    /// <summary>Under Orleans' limit of 100 MB on a message.</summary>
    public const int MostBytes = 64 << 20;

    private readonly SnapshotWriter _writer = new(new MemoryStream());
    private readonly List<Layer> _layers = [];
    private readonly List<(int End, int Layer, uint Hash)> _updates = [];

    public int Count => _updates.Count;

    public void Add(Layer layer, uint hash, in Update update)
    {
        int number = _layers.IndexOf(layer) is var known and >= 0 ? known : _layers.Count;
        var stream = _writer.BaseStream;
        long start = stream.Length;
        try
        {
            _writer.WriteNumber(number);
            update.Write(_writer, layer.Shape);
            if (stream.Length > MostBytes)
            {
                throw new InvalidOperationException(
                    $"A batch may hold {MostBytes >> 20} MB, and edit {Count + 1} would pass that. Send it, and start another."
                );
            }
        }
        catch
        {
            stream.SetLength(start);
            throw;
        }

        if (number == _layers.Count)
            _layers.Add(layer);
        _updates.Add(((int)stream.Length, number, hash));
    }

    public PackedBatch Pack(string id, DateTimeOffset? time, Layout layout)
    {
        int partitioned = _layers.FindIndex(layer => layer.Name == layout.PartitionedLayer);
        byte[] header = Bytes.Write(new BatchHeader(time, _layers.ConvertAll(LayerSchema.Of)).Write);

        // The piece after the shards' own is the common one.
        int[] lengths = new int[layout.Shards + 1];
        lengths[^1] = header.Length;
        Deal((piece, start, length) => lengths[piece] += length);
        byte[][] pieces = Array.ConvertAll(lengths, length => new byte[length]);
        Array.Clear(lengths);
        header.CopyTo(pieces[^1], 0);
        lengths[^1] = header.Length;
        byte[] all = ((MemoryStream)_writer.BaseStream).GetBuffer();
        Deal(
            (piece, start, length) =>
            {
                all.AsSpan(start, length).CopyTo(pieces[piece].AsSpan(lengths[piece]));
                lengths[piece] += length;
            }
        );
        return new(id, layout, pieces[^1], pieces[..^1]);

        void Deal(Action<int, int, int> give)
        {
            int start = 0;
            foreach (var (end, layer, hash) in _updates)
            {
                give(layer == partitioned ? Partitioning.ShardOf(hash, layout.Shards) : layout.Shards, start, end - start);
                start = end;
            }
        }
    }
}
