namespace TopologyDsl.Orleans;

/// <summary>A batch as its sender holds it: each edit is coded, and dealt out to its shard, as it is added.</summary>
/// <param name="schema">The sender's.</param>
/// <param name="layout">The last that its sender has heard of, if any.</param>
/// <param name="usualPartLength">How much room a shard's part of a large batch needs, if its sender knows.</param>
internal sealed class EditBuffer(Schema schema, Layout? layout, int usualPartLength = 0)
{
    /// <summary>Under Orleans' limit of 100 MB on a message.</summary>
    public const int MostBytes = 64 << 20;

    /// <summary>Beside its id and fields.</summary>
    private const int BytesPerPosition = 24;

    private readonly PartWriter _common = new(usualLength: 0);
    private readonly PartWriter?[] _parts = new PartWriter?[layout?.Shards ?? 0];
    private readonly List<string> _declarations = [];

    /// <summary>For each declaration; null for a parameter's.</summary>
    private readonly List<LayerSchema?> _layers = [];

    /// <summary>The layer of the last edit, since edits come in runs.</summary>
    private (LayerSchema? Layer, int Number, bool IsShared) _current;

    /// <summary>How many edits it holds.</summary>
    public int Count { get; private set; }

    public long Length { get; private set; }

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
        var part = PartFor(layer, key);
        var kind = new RunKind(_current.Number, values is null ? Item.Moves : Item.Positions, time is not null, layer.Shape.Is3D());
        var position = new HeldPosition(at.X, at.Y, at.Z, time?.UtcTicks ?? -1);
        Length += BytesPerPosition + (part.AddPosition(kind, key, position, values, room: MostBytes - Length) ?? throw TooLarge());
        Count++;
    }

    public void Add(IStep step)
    {
        switch (step)
        {
            case Edit { Position: (_, _, not double.NaN) at } edit when Array.IndexOf(edit.Fields, FeatureUpdate.Kept) < 0:
                AddPosition(edit.Layer, edit.Key, at, edit.Time, edit.Fields);
                break;
            case Edit edit:
                AddWhole(edit);
                break;
            case Setting setting:
                Declare(Declarations.OfParameter(schema.Parameters.Single(each => each.Name == setting.Name)), layer: null);
                AddRow(_common, writer =>
                {
                    writer.Write((byte)Item.Setting);
                    writer.WriteText(setting.Name);
                    writer.WriteValue(setting.Value);
                });
                break;
            case EvaluationStep evaluation:
                AddEvaluation(evaluation);
                break;
        }
    }

    /// <summary>For when all has been added. It may be called again, and from several threads.</summary>
    /// <returns>The bytes for every engine, and for each shard its own, which may be none.</returns>
    public (byte[] Common, ReadOnlyMemory<byte>[] Parts) Split(Layout wanted)
    {
        lock (_common)
        {
            _common.CloseRun();
            Array.ForEach(_parts, part => part?.CloseRun());
            return wanted == layout
                ? (_common.Bytes.ToArray(), Array.ConvertAll(_parts, part => part?.Bytes ?? default))
                : DealAnew(wanted).Split(wanted);
        }
    }

    /// <summary>For a client's first batch, and for one that meets a change in the number of shards.</summary>
    private EditBuffer DealAnew(Layout wanted)
    {
        var again = new EditBuffer(schema, wanted);
        again._declarations.AddRange(_declarations);
        again._layers.AddRange(_layers);
        var batch = new OrderedBatch([.. _layers.Select(layer => layer?.Number ?? -1)], _common.Bytes.ToArray(), Parts: []);
        var columns = new PositionColumns();
        foreach (var step in BatchReader.Read(batch, [.. _parts.OfType<PartWriter>().Select(part => part.Bytes.ToArray())], schema))
        {
            // It has been let in once, and must not be refused now for a few bytes of difference.
            again.Length = 0;
            if (step is PositionRun run)
            {
                foreach (var point in columns.ReadEdits(run.Reader, run.Layer, run.HasFields))
                    again.AddPosition(run.Layer, point.Key, point.Position!.Value, point.Time, run.HasFields ? point.Fields : null);
            }
            else if (step is Edit edit)
            {
                again.AddWhole(edit);
            }
            else
            {
                again.Add(step);
            }
        }
        return again;
    }

    private PartWriter PartFor<TKey>(LayerSchema layer, TKey key)
        where TKey : notnull
    {
        if (!ReferenceEquals(layer, _current.Layer))
            _current = (layer, Declare(Declarations.Of(layer, schema.Space), layer), layer.Name == layout?.PartitionedLayer);
        if (!_current.IsShared)
            return _common;

        var part = _parts[Partitioning.ShardOf(Partitioning.Hash(key), _parts.Length)] ??= new(usualPartLength);
        part.CatchUp(Times.Count);
        return part;
    }

    private void AddWhole(Edit edit) => AddRow(PartFor(edit.Layer, edit.Key), writer =>
        {
            writer.Write((byte)(edit.NeedsFeature ? Item.RowOfKnown : Item.Row));
            writer.WriteNumber(_current.Number);
            writer.WriteNumber(edit.Place);
            StepCoding.WriteUpdate(writer, edit, edit.Layer.Shape);
        });

    private void AddRow(PartWriter part, Action<SnapshotWriter> write)
    {
        byte[] row = Bytes.Write(write);
        if (Length + row.Length > MostBytes)
            throw TooLarge();

        part.Add(row);
        Length += row.Length;
        Count++;
    }

    private void AddEvaluation(EvaluationStep evaluation)
    {
        byte[] item = Bytes.Write(writer =>
        {
            writer.Write((byte)Item.Evaluation);
            writer.WriteMoment(evaluation.Time);
            writer.Write(evaluation.IsTimeless);
        });
        _common.Add(item);
        Length += item.Length;
        Times.Add(evaluation.Time);
    }

    private InvalidOperationException TooLarge() =>
        new($"A batch may hold {MostBytes >> 20} MB, and edit {Count + 1} would pass that. Send it, and start another.");

    /// <returns>Its number in this batch.</returns>
    private int Declare(string declaration, LayerSchema? layer)
    {
        if (_declarations.IndexOf(declaration) is var known and >= 0)
            return known;

        _declarations.Add(declaration);
        _layers.Add(layer);
        return _declarations.Count - 1;
    }
}
