using System.Security.Cryptography;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>
/// Finds what has changed in the operator's files and parameters since they were last given. Only that is applied, so that edits which
/// came through the routes outlive a restart.
/// </summary>
internal sealed class GivenData
{
    /// <summary>No layer has this name.</summary>
    private const string OfParameters = "";

    private readonly List<(string Layer, string Id, byte[]? Hash)> _changes = [];

    public GivenData(Journal journal, RuleSet rules, Schema schema)
    {
        foreach (var (name, features) in rules.Files)
            CompareLayer(schema.GetLayer(name), features, journal.ReadGiven(name));

        var before = journal.ReadGiven(OfParameters);
        Steps.AddRange(
            rules.Settings.Where(setting => HasChanged(OfParameters, setting.Name, writer => writer.WriteValue(setting.Value), before))
        );
        _changes.AddRange(before.Keys.Select(name => (OfParameters, name, (byte[]?)null)));
    }

    public List<IStep> Steps { get; } = [];

    /// <summary>For the transaction that stores the steps.</summary>
    public void Store(Journal journal) => _changes.ForEach(change => journal.SetGiven(change.Layer, change.Id, change.Hash));

    private void CompareLayer(LayerSchema layer, List<FeatureUpdate> features, Dictionary<string, byte[]> before)
    {
        foreach (var feature in features)
        {
            if (
                !HasChanged(
                    layer.Name,
                    LayerSchema.TextOf(feature.Key),
                    writer => StepCoding.WriteUpdate(writer, feature, layer.Shape),
                    before
                )
            )
            {
                continue;
            }

            var edit = new Edit(layer)
            {
                Key = feature.Key,
                Floor = feature.Floor,
                Ceiling = feature.Ceiling,
                Fields = [.. feature.Fields],
            };
            edit.SetGeometry(feature.Geometry!);
            Steps.Add(edit);
        }

        foreach (string gone in before.Keys)
        {
            _changes.Add((layer.Name, gone, null));
            if (layer.TryParseKey(gone) is { } key)
                Steps.Add(new Edit(layer) { Key = key, IsRemoval = true });
        }
    }

    /// <summary>It takes the id out of <paramref name="before"/>, which so ends with those that are no longer given.</summary>
    private bool HasChanged(string layer, string id, Action<SnapshotWriter> write, Dictionary<string, byte[]> before)
    {
        byte[] hash = SHA256.HashData(Bytes.Write(write))[..16];
        if (before.Remove(id, out byte[]? old) && old.AsSpan().SequenceEqual(hash))
            return false;

        _changes.Add((layer, id, hash));
        return true;
    }
}
