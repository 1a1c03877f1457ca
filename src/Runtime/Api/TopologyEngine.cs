using TopologyDsl.CompilerServices;
using TopologyDsl.Evaluation;

namespace TopologyDsl;

/// <summary>
/// Holds layers and rules, and reports the matches that begin and end as the layers change. Generated classes derive from it;
/// it also works alone, with layers and rules added at run time. It takes one caller at a time.
/// </summary>
public partial class TopologyEngine : IDisposable
{
    private readonly List<Layer> _layers = [];
    private readonly List<Parameter> _parameters = [];

    /// <summary>An engine with no layers or rules yet.</summary>
    public TopologyEngine(Space space) =>
        Evaluator = new(Enum.IsDefined(space) ? space : throw new ArgumentOutOfRangeException(nameof(space)), GetType().Name);

    /// <summary>For generated classes, which declare their own space, layers and rules.</summary>
    protected TopologyEngine()
    {
        var compiled =
            this as ICompiledTopology
            ?? throw new InvalidOperationException("Only a generated topology can use this constructor. Pass a Space to the other one.");
        Evaluator = new(compiled.Space, GetType().Name);
        compiled.Build(new(this));
    }

    /// <summary>What the coordinates of every layer mean.</summary>
    public Space Space => Evaluator.Context.Space;

    internal Evaluator Evaluator { get; }

    internal WriterGate Gate => Evaluator.Gate;

    internal List<IDisposable> Followers { get; } = [];

    /// <summary>A copy of the list of layers, in the order in which they were made.</summary>
    public IReadOnlyList<Layer> GetLayers()
    {
        using var _ = Gate.ReadLayer();
        return _layers.FindAll(layer => layer.Role != LayerRole.Places);
    }

    /// <summary>A copy of the list of parameters, in the order in which they were made.</summary>
    public IReadOnlyList<Parameter> GetParameters() => [.. _parameters];

    /// <summary>Builds a layer's indexes now rather than on first use. The options stay in force when an index is rebuilt.</summary>
    public void PrepareIndex(Layer layer, IndexOptions? options = null)
    {
        using var _ = Gate.Enter();
        var indexes = Own(layer).Indexes;
        Evaluator.FlushChanges();
        indexes.Prepare(options);
    }

    /// <summary>Frees a layer's indexes. They are rebuilt when next needed, and no match changes.</summary>
    public void DropIndex(Layer layer)
    {
        using var _ = Gate.Enter();
        Own(layer).Indexes.Drop();
    }

    /// <summary>Whether a layer has an index at present. A layer whose features only probe others never needs one.</summary>
    public bool HasIndex(Layer layer) => Own(layer).Indexes.Exist;

    /// <summary>
    /// Reads a layer's geometry objects again and has every rule look at all its features afresh. Call it after changing
    /// geometries, or fields of a class type, in place.
    /// </summary>
    /// <exception cref="InvalidFeatureException">A geometry has become unacceptable. The layer stays as it was.</exception>
    public void InvalidateLayer(Layer layer)
    {
        using var _ = Gate.Enter();
        Own(layer).Store.Reload();
    }

    /// <summary>Stops following collections and frees the rules and indexes. No exits are reported.</summary>
    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    internal void Register(Parameter parameter)
    {
        using var _ = Gate.Enter();
        if (_parameters.Exists(other => other.Name == parameter.Name))
            throw new ArgumentException($"The engine already has a parameter named '{parameter.Name}'.", nameof(parameter));
        _parameters.Add(parameter);
    }

    internal void Register(Layer layer)
    {
        // A rule makes its layer of places while the gate is already held.
        if (layer.Role != LayerRole.Places)
        {
            using var _ = Gate.Enter();
            if (_layers.Exists(other => other.Name == layer.Name))
                throw new ArgumentException($"The engine already has a layer named '{layer.Name}'.", nameof(layer));
        }

        _layers.Add(layer);
        Evaluator.Context.Ledger.Enrol(layer.Store);
    }

    /// <inheritdoc cref="Dispose()"/>
    /// <param name="disposing">False only when called from a finalizer.</param>
    protected virtual void Dispose(bool disposing)
    {
        if (!disposing || !Gate.Close())
            return;
        foreach (var follower in Followers.ToArray())
            follower.Dispose();
        Evaluator.RemoveAll();
        foreach (var layer in _layers)
            layer.Indexes.Drop();
        _rules.Clear();
    }

    /// <summary>A rule's layer of places goes with it.</summary>
    private void DropPlacesOf(RuleInfo rule)
    {
        if (rule.SubjectLayer is not PlaceLayer places)
            return;

        _layers.Remove(places);
        Evaluator.Context.Ledger.Dismiss(places.Store);
    }

    private Layer Own(Layer layer)
    {
        ArgumentNullException.ThrowIfNull(layer);
        return layer.Engine == this
            ? layer
            : throw new ArgumentException($"Layer '{layer.Name}' belongs to another engine.", nameof(layer));
    }
}
