using System.Runtime.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Matching;
using TopologyDsl.Shapes;
using TopologyDsl.Snapshots;

namespace TopologyDsl;

/// <summary>A named set of features of one kind of shape. Rules see its edits at the next evaluation.</summary>
public abstract class Layer
{
    private readonly WriterGate _gate;

    private protected Layer(TopologyEngine engine, FeatureStore store)
    {
        _gate = engine.Gate;
        Engine = engine;
        Store = store;
        Indexes = new(store);
    }

    /// <summary>The name by which rules and messages know it.</summary>
    public string Name => Store.Name;

    /// <summary>The kind of geometry that it takes.</summary>
    public ShapeKind Shape => Store.Geometry.Kind;

    /// <summary>The options that it was declared with.</summary>
    public LayerOptions Options => Store.Options;

    /// <summary>How many features it holds.</summary>
    public int Count
    {
        get
        {
            using var _ = _gate.ReadLayer();
            return Store.Count;
        }
    }

    /// <summary>How many of them are topologically invalid polygons. Relations use their repaired form.</summary>
    public int InvalidCount => Store.Geometry.InvalidCount;

    /// <summary>How many updates were ignored for being older than their feature's last.</summary>
    public long LateCount => Store.Clock.LateCount;

    /// <summary>For a tracked layer, the fixes that it has ignored since it was made.</summary>
    public IgnoredCounts Ignored => Store.Tracker?.Ignored ?? default;

    /// <summary>For a tracked layer, the fixes that have been given and not yet judged.</summary>
    public int PendingFixes => Store.Tracker?.Queues.Count ?? 0;

    internal TopologyEngine Engine { get; }

    internal LayerRole Role => Store.Role;

    internal FeatureStore Store { get; }

    internal LayerIndexes Indexes { get; }

    internal abstract IStoredLayer Stored { get; }

    internal abstract Type FieldsType { get; }

    internal abstract bool CanSaveFields { get; }

    /// <summary>Removes every feature. Their matches exit at the next evaluation.</summary>
    public void Clear()
    {
        using var _ = BeginEdit();
        Store.RemoveAll();
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal abstract UntypedLayer Untyped();

    /// <summary>The feature keeps its fields, heights and time.</summary>
    internal abstract void ReplaceGeometry(int slot, NetTopologySuite.Geometries.Geometry geometry);

    /// <summary>Makes a rule typed by this layer's key, and by the target's if there is one.</summary>
    internal abstract Rule CreateRule(RuleInfo info, Matcher matcher, Layer? target);

    /// <summary>Has the layer refuse fields for which a test, a function from its type of fields to the fault, gives one.</summary>
    /// <returns>Ends the demand.</returns>
    internal abstract Action Demand(Delegate test);

    internal abstract Rule CreateRuleFrom<TSourceKey>(RuleInfo info, Matcher matcher)
        where TSourceKey : notnull;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected WriterGate.Pass BeginEdit() => Role == LayerRole.Given ? _gate.EnterToEdit() : throw ReadOnly();

    private protected WriterGate.Reading BeginRead() => _gate.ReadLayer();

    private InvalidOperationException ReadOnly() =>
        new($"Layer '{Name}' is derived, so it is read-only. Edit the layer that it comes from.");
}
