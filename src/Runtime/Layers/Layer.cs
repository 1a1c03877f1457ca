using TopologyDsl.Layers;
using TopologyDsl.Rules;

namespace TopologyDsl;

/// <summary>A named set of features of one kind of shape. Rules see its edits at the next evaluation.</summary>
public abstract class Layer
{
    private protected Layer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Engine, Name, Shape, Options) = (engine, name, shape, options ?? new());
        Store = new(shape, engine.Space);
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

    internal TopologyEngine Engine { get; }

    internal FeatureStore Store { get; }

    internal abstract Type FieldsType { get; }

    /// <summary>Removes every feature. Their matches exit at the next evaluation.</summary>
    public void Clear()
    {
        using var _ = Engine.Gate.Enter();
        for (int slot = 0; slot < Store.SlotCount; slot++)
        {
            if (Store.IsLive(slot))
                RemoveAt(slot);
        }
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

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

    private protected void RemoveAt(int slot) => Store.Remove(slot, Engine.EvaluationCount);
}
