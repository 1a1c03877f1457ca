using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace TopologyDsl.Orleans;

/// <summary>A batch as its sender holds it: each edit is coded as it is added, and dealt out to the shards when it is sent.</summary>
/// <param name="schema">The sender's.</param>
/// <param name="usual">How large its sender's large batches are, if it knows.</param>
[SuppressMessage("Design", "CA1001", Justification = "Its streams are only memory.")]
internal sealed class EditBuffer(Schema schema, UsualSize? usual = null)
{
    /// <summary>Under Orleans' limit of 100 MB on a message.</summary>
    public const int MostBytes = 64 << 20;

    private const int BytesPerPosition = 24;

    /// <summary>With this many items it is taken to be a large batch, and gets all its room at once.</summary>
    private const int ManyItems = 1024;

    private readonly SnapshotWriter _rows = new(new MemoryStream());
    private readonly List<HeldPosition> _held = [];
    private readonly List<uint> _hashes = [];
    private readonly List<Run> _runs = [];
    private readonly List<string> _declarations = [];
    private readonly List<LayerSchema?> _layers = [];

    /// <summary>How many edits it holds.</summary>
    public int Count => _held.Count - Times.Count;

    public long Length => _rows.BaseStream.Length + (long)BytesPerPosition * Count;

    /// <summary>Those of its evaluations.</summary>
    public List<DateTimeOffset?> Times { get; } = [];

    public string[] Declared => [.. _declarations];

    /// <param name="layer">A layer of points.</param>
    /// <param name="key">The point's id.</param>
    /// <param name="at">Its position.</param>
    /// <param name="time">Its time.</param>
    /// <param name="values">Those of its fields; null to keep them.</param>
    public void AddPosition<TKey>(LayerSchema layer, TKey key, (double X, double Y, double Z) at, DateTimeOffset? time, object?[]? values)
        where TKey : notnull
    {
        int start = (int)_rows.BaseStream.Length;
        try
        {
            PositionColumns.WriteKey(_rows, key);
            if (values is not null)
            {
                foreach (object? value in values)
                    _rows.WriteValue(value);
            }
            CheckLength();
        }
        catch
        {
            _rows.BaseStream.SetLength(start);
            throw;
        }

        var position = new HeldPosition(at.X, at.Y, at.Z, time?.UtcTicks ?? -1, start, (int)_rows.BaseStream.Length);
        Hold(values is null ? Item.Moves : Item.Positions, layer, position, Partitioning.Hash(key));
    }

    public void Add(IStep step)
    {
        switch (step)
        {
            case Edit { Position: (_, _, not double.NaN) at } edit when Array.IndexOf(edit.Fields, FeatureUpdate.Kept) < 0:
                AddPosition(edit.Layer, edit.Key, at, edit.Time, edit.Fields);
                break;
            case Edit edit:
                AddRow(edit.NeedsFeature ? Item.RowOfKnown : Item.Row, edit.Layer, Partitioning.Hash(edit.Key), () =>
                {
                    _rows.WriteNumber(edit.Place);
                    StepCoding.WriteUpdate(_rows, edit, edit.Layer.Shape);
                });
                break;
            case Setting setting:
                Declare(Declarations.OfParameter(schema.Parameters.Single(each => each.Name == setting.Name)), layer: null);
                AddRow(Item.Setting, layer: null, hash: 0, () =>
                {
                    _rows.WriteText(setting.Name);
                    _rows.WriteValue(setting.Value);
                });
                break;
            case EvaluationStep evaluation:
                int start = (int)_rows.BaseStream.Length;
                _rows.WriteMoment(evaluation.Time);
                _rows.Write(evaluation.IsTimeless);
                Hold(Item.Evaluation, layer: null, new(0, 0, 0, -1, start, (int)_rows.BaseStream.Length), hash: 0);
                Times.Add(evaluation.Time);
                break;
        }
    }

    /// <returns>The bytes for every engine, and for each shard its own or null.</returns>
    public (byte[] Common, byte[]?[] Parts) Split(Layout layout)
    {
        if (_held.Count > ManyItems && usual is not null)
        {
            usual.Items = _held.Count;
            usual.Bytes = (int)_rows.BaseStream.Length;
        }

        var common = new Outlet();
        var own = new Outlet?[layout.Shards];
        List<Outlet> touched = [];
        int evaluations = 0;
        foreach (var (number, run) in _runs.Index())
        {
            bool isShared = run.Layer?.Name == layout.PartitionedLayer;
            int end = number + 1 < _runs.Count ? _runs[number + 1].First : _held.Count;
            for (int place = run.First; place < end; place++)
            {
                var outlet = isShared ? own[Partitioning.ShardOf(_hashes[place], layout.Shards)] ??= new() : common;
                if (outlet.Chosen.Count == 0)
                    touched.Add(outlet);
                outlet.Chosen.Add(place);
            }

            foreach (var outlet in touched)
                Write(run, outlet, isShared ? evaluations : 0);
            touched.Clear();
            if (run.Item == Item.Evaluation)
                evaluations += end - run.First;
        }
        return (common.ToArray(), Array.ConvertAll(own, outlet => outlet?.ToArray()));
    }

    private void Write(Run run, Outlet outlet, int evaluations)
    {
        var writer = outlet.Writer;
        for (; outlet.Evaluations < evaluations; outlet.Evaluations++)
            writer.Write((byte)Item.Evaluation);

        var rows = ((MemoryStream)_rows.BaseStream).GetBuffer().AsSpan();
        var held = CollectionsMarshal.AsSpan(_held);
        bool isOfColumns = run.Item is Item.Positions or Item.Moves;
        foreach (int place in CollectionsMarshal.AsSpan(outlet.Chosen)[..(isOfColumns ? 1 : ^0)])
        {
            writer.Write((byte)run.Item);
            if (run.Layer is not null)
                writer.WriteNumber(_layers.IndexOf(run.Layer));
            if (isOfColumns)
                PositionColumns.Write(writer, held, CollectionsMarshal.AsSpan(outlet.Chosen), rows, run.Layer!.Shape.Is3D());
            else
                writer.Write(rows[held[place].Start..held[place].End]);
        }
        outlet.Chosen.Clear();
    }

    private void AddRow(Item item, LayerSchema? layer, uint hash, Action write)
    {
        int start = (int)_rows.BaseStream.Length;
        try
        {
            write();
            CheckLength();
        }
        catch
        {
            _rows.BaseStream.SetLength(start);
            throw;
        }
        Hold(item, layer, new(0, 0, 0, -1, start, (int)_rows.BaseStream.Length), hash);
    }

    private void CheckLength()
    {
        if (Length > MostBytes)
        {
            throw new InvalidOperationException(
                $"A batch may hold {MostBytes >> 20} MB, and edit {Count + 1} would pass that. Send it, and start another."
            );
        }
    }

    private void Hold(Item item, LayerSchema? layer, in HeldPosition position, uint hash)
    {
        bool hasTime = position.Ticks >= 0;
        if (_runs is not [.., var last] || last.Item != item || !ReferenceEquals(last.Layer, layer) || last.HasTimes != hasTime)
        {
            if (layer is not null && !_layers.Contains(layer))
                Declare(Declarations.Of(layer, schema.Space), layer);
            _runs.Add(new(item, layer, hasTime, _held.Count));
        }
        if (_held.Count == ManyItems && usual is not null)
        {
            var stream = (MemoryStream)_rows.BaseStream;
            _held.EnsureCapacity(usual.Items);
            _hashes.EnsureCapacity(usual.Items);
            stream.Capacity = Math.Max(stream.Capacity, usual.Bytes + usual.Bytes / 8);
        }
        _held.Add(position);
        _hashes.Add(hash);
    }

    private void Declare(string declaration, LayerSchema? layer)
    {
        if (_declarations.Contains(declaration))
            return;

        _declarations.Add(declaration);
        _layers.Add(layer);
    }

    /// <summary>Consecutive items of one kind, from a place among those held.</summary>
    private readonly record struct Run(Item Item, LayerSchema? Layer, bool HasTimes, int First);

    /// <summary>The bytes for one engine, or for all.</summary>
    private sealed class Outlet
    {
        public SnapshotWriter Writer { get; } = new(new MemoryStream());

        /// <summary>The places of its items in the run in hand.</summary>
        public List<int> Chosen { get; } = [];

        /// <summary>How many it has been told of.</summary>
        public int Evaluations { get; set; }

        public byte[] ToArray()
        {
            var stream = (MemoryStream)Writer.BaseStream;
            return stream.Length == stream.Capacity ? stream.GetBuffer() : stream.ToArray();
        }
    }
}

/// <summary>The size of a sender's last large batch. To grow the next by doubling would touch twice the memory.</summary>
internal sealed class UsualSize
{
    public int Items { get; set; }

    public int Bytes { get; set; }
}
