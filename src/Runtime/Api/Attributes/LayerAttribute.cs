namespace TopologyDsl;

/// <summary>
/// Declares a layer. The property's type, such as <see cref="PointLayer{TKey, TFields}"/>, gives its shape, key and fields.
/// </summary>
[AttributeUsage(AttributeTargets.Property, Inherited = false)]
public sealed class LayerAttribute : Attribute
{
    /// <inheritdoc cref="LayerOptions.Strict"/>
    public bool Strict { get; set; }

    /// <summary>For a <see cref="PolygonizedLayer"/>, the name of the layer of lines that it is derived from.</summary>
    public string? Polygonize { get; set; }

    /// <summary>For a <see cref="GapLayer"/>, the name of the layer of polygons whose gaps it holds.</summary>
    public string? GapsOf { get; set; }

    /// <summary>A duration such as <c>"10 min"</c>. A feature that is silent this long is removed.</summary>
    public string? Expire { get; set; }

    /// <summary>For a layer of points: every fix counts, and each feature has a clock of its own. The settings below need it.</summary>
    public bool Tracked { get; set; }

    /// <summary>A duration. A feature's clock stands at its latest fix this long before it runs on with the engine's.</summary>
    public string? Wait { get; set; }

    /// <summary>A duration. Each fix is held this long, so that older ones can still go before it.</summary>
    public string? Reorder { get; set; }

    /// <summary>A duration, five minutes by default. A fix dated further than this past the evaluation's time is ignored.</summary>
    public string? Ahead { get; set; }

    /// <summary>An expression such as <c>"Accuracy &gt; 100"</c>, or the name of a method. A fix for which it holds is ignored.</summary>
    public string? IgnoreWhen { get; set; }

    /// <summary>A speed such as <c>"250 km/h"</c>. A fix that implies more since the last accepted one is ignored.</summary>
    public string? IgnoreJumpsOver { get; set; }
}
