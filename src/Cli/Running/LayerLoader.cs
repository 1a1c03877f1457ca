namespace TopologyDsl.Cli;

/// <summary>Fills layers from the files of <c>--layer</c>.</summary>
internal sealed class LayerLoader(Request request, LoadedTopology topology, Inputs inputs, RecordGate gate, Terminal terminal)
{
    /// <summary>The features whose rows were bad. A null id stands for a row whose id could not be read.</summary>
    private readonly HashSet<(LayerView Layer, object? Key)> _skipped = [];

    public long Loaded { get; private set; }

    /// <summary>
    /// A layer's files are the whole of it, so resumed features that they no longer have are removed. Bad rows remove nothing.
    /// </summary>
    public void Load()
    {
        var places = topology.Layers.Values.ToDictionary(layer => layer, layer => new FirstPlaces(layer));
        foreach (var plan in inputs.Plans.Where(plan => !plan.IsFeed))
        {
            var layer = plan.Layer!;
            using var file = new InputFile(plan, inputs);
            var reader = new UpdateReader(file);
            gate.Skipping += NoteSkipped;
            terminal.WithProgress($"Reading {plan.Path}", () => file.Progress, sharesScreen: false, () => Load(reader, places));
            gate.Skipping -= NoteSkipped;

            void NoteSkipped(IRecord _) => _skipped.Add((layer, reader.KeyRead));
        }
        if (request.State is null)
            return;

        foreach (var layer in request.Layers.Select(named => topology.Layers[named.Layer!]).Distinct())
        {
            if (!_skipped.Contains((layer, null)))
                layer.RemoveAllBut(key => places[layer].Of(key) is not null || _skipped.Contains((layer, key)));
            else if (File.Exists(request.State))
                terminal.Warn($"A skipped record of '{layer.Name}' has no id that can be read, so nothing is removed from that layer.");
        }
    }

    private void Load(UpdateReader reader, Dictionary<LayerView, FirstPlaces> places)
    {
        long nowhere = 0;
        while (gate.Advance(reader))
        {
            terminal.Interruption.ThrowIfCancellationRequested();
            var update = reader.Update;
            if (places[update.Layer!].Of(update.Key) is { } first)
            {
                gate.Skip(
                    reader,
                    $"the id '{update.Key}' was already used at {first}. If another column holds the ids, name it with --column id=…"
                );
            }
            else if (gate.Apply(reader))
            {
                places[update.Layer!].Set(update.Key, reader.Source.Place);
                Loaded++;
                if (update is { Position: null, Geometry: null or { IsEmpty: true } })
                    nowhere++;
            }
        }

        if (nowhere > 0)
            terminal.Warn($"{reader.Source.Path}: {Counts.Of(nowhere, "feature")} with no geometry, kept as empty.");
    }

    /// <summary>Where each of a layer's features was read, by its slot. A dictionary would take five times the memory.</summary>
    private sealed class FirstPlaces(LayerView layer)
    {
        private RecordPlace[] _places = [];

        public RecordPlace? Of(object key) =>
            layer.SlotOf(key) is var slot && (uint)slot < _places.Length && _places[slot].Unit is not null ? _places[slot] : null;

        public void Set(object key, RecordPlace place)
        {
            int slot = layer.SlotOf(key);
            if (slot < 0)
                return;
            Collections.Arrays.Reserve(ref _places, slot + 1);
            _places[slot] = place;
        }
    }
}
