using TopologyDsl.Shapes;

namespace TopologyDsl.Orleans;

/// <summary>An engine's answers to questions, as they travel.</summary>
internal static class ReplyCoding
{
    /// <summary>For all the answers to one question.</summary>
    public const int MostBytes = 64 << 20;

    public static TopologyClusterException TooLong() =>
        new($"The answer would have more than {MostBytes >> 20} MB. Ask for the matches of one source or target.");

    public static byte[] Answer(LiveTopology live, Question question, HostedTopology topology, int shard) =>
        Bytes.Write(writer =>
        {
            switch (question)
            {
                case FeatureQuestion features:
                    WriteFeatures(writer, live, features, topology);
                    break;
                case MatchQuestion { AsksWhy: true } why:
                    WriteExplanation(writer, live.Why(why.Rule, why.Source!, why.Target));
                    break;
                case MatchQuestion matches:
                    writer.WriteList(live.ReadMatches(matches.Rule, matches.Source, matches.Target), match =>
                    {
                        writer.WriteValue(match.Source);
                        writer.WriteValue(match.Target);
                    });
                    break;
                default:
                    WriteStatus(writer, live.GetStatus(), topology, shard);
                    break;
            }
        });

    public static List<UntypedMatch> ReadMatches(byte[] reply) =>
        Bytes.Read(reply, reader => reader.ReadList(() => new UntypedMatch(reader.ReadValue()!, reader.ReadValue())));

    public static Explanation ReadExplanation(byte[] reply) =>
        Bytes.Read(reply, reader => new Explanation(
            reader.ReadBoolean(),
            reader.ReadList(() => new ClauseResult(reader.ReadText(), reader.ReadBoolean(), reader.ReadText()))
        ));

    public static FeatureSlice ReadFeatures(byte[] reply, LayerSchema layer, Space space)
    {
        using var reader = Bytes.Open(reply);
        if (reader.ReadText() is var own && own != Declarations.Of(layer, space))
        {
            throw new TopologyClusterException(
                $"The client has `{Declarations.Of(layer, space)}`, but the silo has `{own}`. Build both from the same rules."
            );
        }

        var written = reader.ReadBoolean() ? layer with { Fields = [] } : layer;
        var features = reader.ReadList<FeatureUpdate>(() => StepCoding.ReadUpdate(reader, written));
        return new(layer, features, reader.ReadNumber() is > 0 and var next ? next : null);
    }

    /// <summary>Adds up what each engine says of the layers and rules that are its to tell of.</summary>
    public static Status ReadStatus(byte[][] replies, Schema schema)
    {
        DateTimeOffset? time = null;
        List<(string Name, long Count, long Version)> layers = [];
        List<(string Name, long Count)> rules = [];
        Dictionary<string, object> parameters = [];
        foreach (byte[] reply in replies)
        {
            using var reader = Bytes.Open(reply);
            time = reader.ReadMoment();
            layers.AddRange(reader.ReadList(() => (reader.ReadText(), reader.ReadNumber(), reader.ReadNumber())));
            rules.AddRange(reader.ReadList(() => (reader.ReadText(), reader.ReadNumber())));
            parameters = reader.ReadList(() => (reader.ReadText(), reader.ReadValue()!)).ToDictionary();
        }

        var ofLayer = layers.ToLookup(layer => layer.Name);
        return new(
            schema,
            time,
            [
                .. schema.Layers.Select(layer => new LayerStatus(
                    ofLayer[layer.Name].Sum(each => each.Count),
                    ofLayer[layer.Name].Sum(each => each.Version)
                )),
            ],
            [.. schema.Rules.Select(rule => rules.Where(each => each.Name == rule.Name).Sum(each => each.Count))],
            [.. schema.Parameters.Select(parameter => parameters.GetValueOrDefault(parameter.Name, ""))]
        );
    }

    private static void WriteFeatures(SnapshotWriter writer, LiveTopology live, FeatureQuestion question, HostedTopology topology)
    {
        Box[] boxes = [.. question.Boxes.Chunk(4).Select(box => new Box(box[0], box[1], box[2], box[3]))];
        var slice = live.ReadFeatures(
            new(question.Layer, boxes, question.Slot) { Id = question.Id, OnlyPositions = question.OnlyPositions }
        );
        writer.WriteText(Declarations.Of(slice.Layer, topology.Schema.Space));
        writer.Write(slice.Features is [{ Fields: [] }, ..]);
        writer.WriteList(slice.Features, feature => StepCoding.WriteUpdate(writer, feature, slice.Layer.Shape));
        writer.WriteNumber(slice.Next ?? 0);
    }

    private static void WriteExplanation(SnapshotWriter writer, Explanation explanation)
    {
        writer.Write(explanation.IsMatch);
        writer.WriteList(explanation.Clauses, clause =>
        {
            writer.WriteText(clause.Clause);
            writer.Write(clause.Holds);
            writer.WriteText(clause.Detail);
        });
    }

    private static void WriteStatus(SnapshotWriter writer, Status status, HostedTopology topology, int shard)
    {
        var schema = status.Schema;
        writer.WriteMoment(status.Time);
        writer.WriteList(Array.FindAll(schema.Layers, layer => shard == Layout.Hub || layer.Name == topology.Partitioned.Name), layer =>
        {
            writer.WriteText(layer.Name);
            writer.WriteNumber(status.Layers[layer.Number].Count);
            writer.WriteNumber(status.Layers[layer.Number].Version);
        });
        writer.WriteList([.. schema.Rules.Zip(status.Matches).Where(each => topology.Decides(shard, each.First.Name))], each =>
        {
            writer.WriteText(each.First.Name);
            writer.WriteNumber(each.Second);
        });
        writer.WriteList([.. schema.Parameters.Zip(status.Parameters)], each =>
        {
            writer.WriteText(each.First.Name);
            writer.WriteValue(each.Second);
        });
    }
}
