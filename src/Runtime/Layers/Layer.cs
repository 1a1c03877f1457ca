using TopologyDsl.Layers;
using TopologyDsl.Rules;

namespace TopologyDsl;

internal enum LayerRole
{
    Given,

    /// <summary>Worked out from another layer, and read-only.</summary>
    Derived,

    /// <summary>The gaps or nodes of one rule. Users never see it as a layer.</summary>
    Places,
}

/// <summary>A named set of features of one kind of shape. Rules see its edits at the next evaluation.</summary>
public abstract class Layer
{
    private protected Layer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Engine, Name, Shape, Options) = (engine, name, shape, options ?? new());
        Store = new(shape, engine.Space, Options.Expire);
    }

    /// <summary>The name by which rules and messages know it.</summary>
    public string Name { get; }

    /// <summary>The kind of geometry that it takes.</summary>
    public ShapeKind Shape { get; }

    /// <summary>The options that it was declared with.</summary>
    public LayerOptions Options { get; }

    /// <summary>How many features it holds.</summary>
    public int Count => Store.Count;

    /// <summary>How many of them are topologically invalid polygons. Relations use their repaired form.</summary>
    public int InvalidCount => Store.Geometry.InvalidCount;

    /// <summary>How many updates were ignored for being older than their feature's last.</summary>
    public long LateCount => Store.Clock.LateCount;

    internal TopologyEngine Engine { get; }

    internal LayerRole Role { get; private protected init; }

    internal FeatureStore Store { get; }

    internal abstract Type FieldsType { get; }

    /// <summary>Removes every feature. Their matches exit at the next evaluation.</summary>
    public void Clear()
    {
        using var _ = BeginEdit();
        for (int slot = 0; slot < Store.SlotCount; slot++)
        {
            if (Store.IsLive(slot))
                RemoveAt(slot);
        }
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Brings a derived layer up to date with the one that it comes from.</summary>
    internal virtual void Refresh() { }

    internal abstract bool CanSaveFields { get; }

    internal abstract void Save(Snapshots.SnapshotWriter writer);

    /// <returns>The step that fills the layer from a saved one; null if that does not fit it at all.</returns>
    internal abstract Action? PrepareRestore(Snapshots.SavedLayer saved, List<string> changes, List<string> losses);

    internal abstract string KeyTextAt(int slot);

    internal abstract int CompareKeys(int slot, int otherSlot);

    /// <summary>The layer's <c>FieldColumn</c>, which only code that knows the fields' type can read.</summary>
    internal abstract object FieldColumn { get; }

    /// <summary>Frees the slots of features whose removal every rule has seen.</summary>
    internal abstract void Release(long seenByAll);

    /// <summary>Reads every geometry from the user's objects again.</summary>
    internal abstract void Reload();

    /// <summary>Makes a rule typed by this layer's key, and by the target's if there is one.</summary>
    internal abstract Rule CreateRule(RuleInfo info, Matcher matcher, Layer? target);

    internal abstract Rule CreateRuleFrom<TSourceKey>(RuleInfo info, PairMatcher matcher, Layer<TSourceKey> source)
        where TSourceKey : notnull;

    private protected WriterGate.Pass BeginEdit() =>
        Role == LayerRole.Given
            ? Engine.Gate.Enter()
            : throw new InvalidOperationException($"Layer '{Name}' is derived, so it is read-only. Edit the layer that it comes from.");

    private protected void RemoveAt(int slot) => Store.Remove(slot, Engine.EvaluationCount);
}
