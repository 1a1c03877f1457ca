using System.Runtime.CompilerServices;
using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A store with its fields. It checks whole features and writes them.</summary>
internal sealed class TypedStore<TKey, TFields> : KeyedStore<TKey>
    where TKey : notnull
{
    public TypedStore(LayerDeclaration declaration, Ledger ledger)
        : base(declaration, ledger)
    {
        if (Options.Tracking is not null)
            Tracker = Fixes = new(this);
    }

    /// <summary>The tracker, with its types.</summary>
    public TypedTracker<TKey, TFields>? Fixes { get; }

    public FieldColumn<TFields> Fields { get; } = new();

    public FieldMap<TFields>? FieldMap { get; set; }

    /// <summary>What its rules demand of the fields, such as a good schedule. Each gives the fault, or null.</summary>
    public Func<TFields, string?>[] Demands { get; set; } = [];

    public override object FieldColumn => Fields;

    public Feature<TKey, TFields> FeatureAt(int slot)
    {
        bool isLive = IsLive(slot);
        bool isVolume = Geometry.Kind == ShapeKind.Volume;
        var last = isLive ? Geometry.LastShapeAt(slot) : Departed[slot];
        return new(KeyColumn[slot], isLive ? Geometry.GeometryAt(slot) : Geometry.GeometryOf(last), Fields[slot])
        {
            Floor = isVolume ? last.Numbers.X : null,
            Ceiling = isVolume ? last.Numbers.Y : null,
            Time = EventTimes.From(Clock.UpdatedAt(slot)),
        };
    }

    /// <summary>What a feature keeps when a call gives no fields.</summary>
    public TFields FieldsOrDefault(TKey key) => FindLive(key) is var slot and >= 0 ? Fields[slot] : default!;

    public object?[] ValuesOf(in TFields fields)
    {
        object?[] values = FieldMap?.ToValues(fields) ?? [];
        return values.Length == (FieldMap?.Fields.Count ?? 0)
            ? values
            : throw new InvalidOperationException(
                $"The field map of layer '{Name}' gave {values.Length} values for its {FieldMap!.Fields.Count} fields."
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CheckFields(TKey key, in TFields fields)
    {
        if (!typeof(TKey).IsValueType && key is null)
            throw new ArgumentNullException(nameof(key), $"A feature of layer '{Name}' has a null id.");
        if (!typeof(TFields).IsValueType && fields is null)
            throw Refusal(key, $"it needs its fields, a {typeof(TFields).Name}");
        if (Demands.Length > 0)
            CheckDemands(key, fields);
    }

    /// <summary>An update with no fields needs a feature that has some, if they are of a class.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CheckUpdate(TKey key, in TFields fields, UpdateParts parts)
    {
        if (parts == UpdateParts.Whole)
            CheckFields(key, fields);
        else if (!typeof(TFields).IsValueType && !(Find(key) is var slot and >= 0 && IsKnown(slot)))
            CheckFields(key, default!);
    }

    /// <summary>Whether there is a feature for an update at this time to build on: it is known, and will not have expired.</summary>
    public bool Remembers(TKey key, long ticks) =>
        Find(key) is var slot and >= 0 && IsKnown(slot) && !(Clock.Expires && Clock.HasLapsed(slot, ticks));

    /// <summary>Checks a feature, and makes its geometry ready for the kernels.</summary>
    public Figure Prepare(in Feature<TKey, TFields> feature, UpdateParts parts = UpdateParts.Whole)
    {
        CheckUpdate(feature.Key, feature.Fields, parts);
        try
        {
            return FigureFactory.Create(
                feature.Geometry,
                feature.Floor,
                feature.Ceiling,
                Geometry.Kind,
                Geometry.Space,
                Options.Strict,
                Geometry.Spares,
                TakesTangles
            );
        }
        catch (Exception refusal) when (refusal is BadShapeException or TopologyException)
        {
            throw Refusal(feature.Key, refusal.Message);
        }
    }

    /// <summary>The feature's fields count only if the parts include them.</summary>
    public FeatureHandle Put(in Feature<TKey, TFields> feature, UpdateParts parts)
    {
        var figure = Prepare(feature, parts);
        Reserve(1);
        return Update(feature, figure, parts) is var slot and >= 0 ? PromisedHandle(slot) : HandleOf(feature.Key);
    }

    public void PutPrepared(in Feature<TKey, TFields> feature, in Figure figure)
    {
        CheckFields(feature.Key, feature.Fields);
        Reserve(1);
        Update(feature, figure, UpdateParts.Whole);
    }

    public override bool RemoveUnlessLate(int slot, long ticks)
    {
        if (slot < 0 || !IsKnown(slot) || (Fixes is null && Clock.IsLate(slot, ticks)))
            return false;

        if (Fixes is null)
            Touch(slot, ticks);
        Discard(slot, ticks);
        return true;
    }

    public override void RemoveAll()
    {
        for (int slot = 0; slot < SlotCount; slot++)
        {
            if (IsKnown(slot))
                Discard(slot, FeatureClock.Never);
        }
    }

    /// <summary>Removes some features and sets others, whole or not at all.</summary>
    public void Apply(IEnumerable<TKey> removals, Feature<TKey, TFields>[] features)
    {
        var figures = Array.ConvertAll(features, feature => Prepare(feature));
        Reserve(features.Count(feature => Find(feature.Key) < 0));
        foreach (int slot in removals.Select(Find).Where(slot => slot >= 0 && IsKnown(slot)))
            Discard(slot, FeatureClock.Never);
        for (int i = 0; i < features.Length; i++)
            Update(features[i], figures[i], UpdateParts.Whole);
    }

    public void UpdateFields(int slot, in TFields fields, long ticks)
    {
        CheckFields(KeyColumn[slot], fields);
        if (Fixes is not null)
            Fixes.Enqueue(slot, UpdateParts.Fields, default, fields, ticks);
        else if (!Clock.IsLate(slot, ticks) && TryTouch(slot, ticks, UpdateParts.Fields))
            WriteFields(slot, fields);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteFields(int slot, in TFields fields)
    {
        if (typeof(TFields) == typeof(NoFields))
            return;
        Fields[slot] = fields;
        Changes.AddFields(slot);
    }

    /// <summary>For the engine's own layers, during an evaluation.</summary>
    public int SetDerived(TKey key, Shape shape)
    {
        Reserve(1);
        return Write(new(key, Overlay.ToGeometry(new(shape), shape.IsGeographic), default!), new(shape));
    }

    /// <returns>The feature's slot, or -1 if there was none.</returns>
    public int RemoveDerived(TKey key)
    {
        int slot = FindLive(key);
        if (slot >= 0)
            Remove(slot);
        return slot;
    }

    public override void Reload()
    {
        int[] slots = [.. Enumerable.Range(0, SlotCount).Where(slot => Geometry.OriginalAt(slot) is not null)];
        var features = Array.ConvertAll(slots, FeatureAt);
        var figures = Array.ConvertAll(features, feature => Prepare(feature));
        for (int i = 0; i < features.Length; i++)
            Write(features[i], figures[i]);
        Changes.AddFields(0, SlotCount);
    }

    public override FieldLog CreateFieldLog() => new FieldLog<TKey, TFields>(this);

    protected override bool TryKeepOnly(int slot, UpdateParts parts)
    {
        if ((parts & UpdateParts.Fields) == 0)
        {
            if (!typeof(TFields).IsValueType)
                return false;
            WriteFields(slot, default!);
        }
        if ((parts & UpdateParts.Shape) == 0)
        {
            var nowhere = FigureFactory.EmptyOf(Geometry.Kind);
            Geometry.Set(slot, FigureFactory.Create(nowhere, floor: 0, ceiling: 0, Geometry.Kind, Geometry.Space, strict: false), nowhere);
            Changes.AddShape(slot);
        }
        return true;
    }

    protected override void GrowColumns(int capacity)
    {
        Fields.Grow(capacity, Hot);
        base.GrowColumns(capacity);
    }

    protected override void ClearFields(int slot) => Fields[slot] = default!;

    private void CheckDemands(TKey key, in TFields fields)
    {
        foreach (var demand in Demands)
        {
            if (demand(fields) is { } fault)
                throw Refusal(key, fault.TrimEnd('.'));
        }
    }

    /// <summary>An update is late if it is older than the last one under its key, even if that one removed the feature.</summary>
    /// <returns>The feature's slot, or -1 if the update is late.</returns>
    private int Update(in Feature<TKey, TFields> feature, in Figure figure, UpdateParts parts)
    {
        long ticks = EventTimes.TicksOf(feature.Time);
        int slot;
        if (Fixes is not null)
        {
            slot = Fixes.Expect(feature.Key);
            Fixes.Enqueue(slot, parts, figure.Position, feature.Fields, ticks);
            return slot;
        }
        if (ticks != FeatureClock.Never && Clock.IsLate(Find(feature.Key), ticks))
            return -1;

        slot = Write(parts == UpdateParts.Whole ? feature : feature with { Fields = FieldsOrDefault(feature.Key) }, figure);
        Touch(slot, ticks, parts);
        return slot;
    }

    private void Discard(int slot, long ticks)
    {
        if (Fixes is null)
            Remove(slot);
        else
            Fixes.Enqueue(slot, UpdateParts.Removal, default, default!, ticks);
    }

    private int Write(in Feature<TKey, TFields> feature, in Figure figure)
    {
        int slot = Admit(feature.Key);
        Geometry.Set(slot, figure, feature.Geometry);
        Changes.AddShape(slot);
        WriteFields(slot, feature.Fields);
        return slot;
    }
}
