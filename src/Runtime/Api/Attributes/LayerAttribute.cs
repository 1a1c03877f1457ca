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

    /// <summary>A duration such as <c>"10 min"</c>. A feature that is silent this long is removed.</summary>
    public string? Expire { get; set; }
}
