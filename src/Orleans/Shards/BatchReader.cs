namespace TopologyDsl.Orleans;

/// <summary>A run of positions that is still in its bytes. Whoever gets it must read it before asking for the next step.</summary>
internal sealed record PositionRun(SnapshotReader Reader, LayerSchema Layer, bool HasFields) : IStep;

/// <summary>Reads one engine's steps of a batch: before each evaluation, the common edits and then its own.</summary>
internal static class BatchReader
{
    /// <param name="batch">The batch.</param>
    /// <param name="own">The engine's own part, or those of several shards.</param>
    /// <param name="schema">What it was written under.</param>
    public static IEnumerable<IStep> Read(OrderedBatch batch, byte[][] own, Schema schema)
    {
        using var common = Bytes.Open(batch.Common);
        var parts = Array.ConvertAll(own, Bytes.Open);
        while (common.HasMore())
        {
            if ((Item)common.ReadByte() is not Item.Evaluation and var item)
            {
                yield return ReadStep(common, item, batch, schema);
                continue;
            }

            foreach (var part in parts)
            {
                while (part.HasMore() && (Item)part.ReadByte() is not Item.Evaluation and var ownItem)
                    yield return ReadStep(part, ownItem, batch, schema);
            }
            yield return new EvaluationStep(common.ReadMoment()) { IsTimeless = common.ReadBoolean() };
        }
    }

    /// <summary>With each position as an edit.</summary>
    public static IEnumerable<IStep> ReadOneByOne(OrderedBatch batch, byte[] own, Schema schema)
    {
        var columns = new PositionColumns();
        return Read(batch, [own], schema)
            .SelectMany(step =>
                step is PositionRun run ? columns.ReadEdits(run.Reader, run.Layer, run.HasFields) : (IEnumerable<IStep>)[step]
            );
    }

    private static IStep ReadStep(SnapshotReader reader, Item item, OrderedBatch batch, Schema schema)
    {
        if (item == Item.Setting)
            return new Setting(reader.ReadText(), reader.ReadValue()!);

        var layer = schema.Layers[batch.Layers[reader.ReadNumber()]];
        if (item is Item.Positions or Item.Moves)
            return new PositionRun(reader, layer, HasFields: item == Item.Positions);

        int place = (int)reader.ReadNumber();
        var edit = StepCoding.ReadUpdate(reader, layer);
        edit.Place = place;
        edit.NeedsFeature = item == Item.RowOfKnown;
        return edit;
    }
}
