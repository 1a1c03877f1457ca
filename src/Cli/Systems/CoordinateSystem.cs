using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>A coordinate system that a file or the user has stated. PROJ is asked only for what the text does not show.</summary>
internal sealed class CoordinateSystem
{
    private readonly string _text;
    private readonly string? _statedCode;
    private readonly Lazy<ProjContext?> _proj;
    private readonly Lazy<nint> _whole;
    private readonly Lazy<nint> _listed;

    private CoordinateSystem(string text, Lazy<ProjContext?> proj)
    {
        _statedCode = SystemText.CodeOf(text);
        _text = SystemText.IsWkt(text) ? text : _statedCode ?? text;
        _proj = proj;
        _whole = new(() => proj.Value?.Create(_text) ?? 0);
        _listed = new(() => proj.Value?.Identify(proj.Value.Unbound(Horizontal)) ?? 0);
        IsWgs84 = SystemText.IsWgs84(_text);
        IsNearWgs84 = SystemText.IsNearWgs84(_text);
        IsGeographic = IsNearWgs84 || (SystemText.IsWkt(_text) ? SystemText.IsGeographic(_text) : LooksUpAsGeographic());
    }

    public bool IsWgs84 { get; }

    public bool IsNearWgs84 { get; }

    public bool IsGeographic { get; }

    public string Name =>
        IsWgs84 ? "WGS 84" : SystemText.NameOf(_text) ?? (IsNearWgs84 || Horizontal == 0 ? _statedCode ?? "unnamed" : LookedUpName);

    /// <summary>Such as EPSG:27700; null if it has none that can be found.</summary>
    public string? Code => IsWgs84 ? SystemText.Wgs84 : _statedCode ?? ProjContext.CodeOf(_listed.Value);

    /// <summary>PROJ's object, without any heights; 0 if PROJ is absent or does not know it.</summary>
    public nint Horizontal => _proj.Value?.PartOf(_whole.Value, 0) ?? 0;

    /// <summary>For a projected one.</summary>
    public double? MetersPerUnit => SystemText.MetersPerUnit(_text) ?? _proj.Value?.MetersPerUnit(Horizontal);

    /// <summary>Null unless it has a vertical part.</summary>
    public double? MetersPerHeight =>
        SystemText.IsWkt(_text) || IsNearWgs84
            ? SystemText.MetersPerHeight(_text)
            : _proj.Value?.MetersPerUnit(_proj.Value.PartOf(_whole.Value, 1));

    /// <summary>Web Mercator, whose lengths are true only at the equator.</summary>
    public bool StretchesLengths =>
        _statedCode == "EPSG:3857" || (Name.Contains("Mercator") && (Name.Contains("Pseudo") || Name.Contains("Web")));

    public Box? AreaOfUse => _proj.Value?.AreaOf(Horizontal) ?? _proj.Value?.AreaOf(_listed.Value);

    /// <summary>The name in a GeoJSON <c>crs</c> member; null for GeoJSON's own system.</summary>
    public string? GeoJsonName => IsWgs84 ? null : Code?.Replace(":", "::").Insert(0, "urn:ogc:def:crs:") ?? _text;

    private string LookedUpName =>
        _statedCode is null ? ProjContext.NameOf(Horizontal) : $"{ProjContext.NameOf(Horizontal)}, {_statedCode}";

    /// <returns>Null if the text ties no coordinates to the earth. A bare name is not looked up, since PROJ would guess.</returns>
    public static CoordinateSystem? TryParse(string text, Lazy<ProjContext?> proj)
    {
        text = text.Trim(' ', '\t', '\r', '\n', '\0');
        bool isUsable = SystemText.IsWkt(text)
            ? SystemText.IsProjected(text) || SystemText.IsGeographic(text)
            : SystemText.CodeOf(text) is not null || text.StartsWith('{');
        return isUsable ? new(text, proj) : null;
    }

    /// <summary>Null if it takes PROJ, and that is absent.</summary>
    public string? AsWkt(bool forEsri)
    {
        if (IsWgs84)
            return SystemText.Wgs84Wkt;

        string? given = SystemText.IsWkt(_text) ? _text : null;
        if (_whole.Value == 0)
            return given;

        nint system = _statedCode is null && _listed.Value != 0 && MetersPerHeight is null ? _listed.Value : _whole.Value;
        return _proj.Value!.AsWkt(system, forEsri ? Proj.EsriWkt : Proj.GdalWkt) ?? given ?? _proj.Value.AsWkt(system, Proj.Wkt2);
    }

    /// <returns>Null if only PROJ could tell, and it is absent.</returns>
    public bool? IsSameAs(CoordinateSystem other)
    {
        if (_text == other._text || (IsWgs84 && other.IsWgs84) || (_statedCode is not null && _statedCode == other._statedCode))
            return true;
        if (_proj.Value is { } proj)
        {
            return Horizontal != 0
                && other.Horizontal != 0
                && (proj.AreEquivalent(Horizontal, other.Horizontal) || (Code is not null && Code == other.Code));
        }

        bool differs =
            IsGeographic
            || other.IsGeographic
            || (_statedCode is not null && other._statedCode is not null)
            || Math.Abs((MetersPerUnit - other.MetersPerUnit) ?? 0) > 1e-3
            || (
                SystemText.IsWkt(_text)
                && SystemText.IsWkt(other._text)
                && !SystemText.ParametersOf(_text).SequenceEqual(SystemText.ParametersOf(other._text))
            );
        return differs ? false : null;
    }

    /// <summary>Without PROJ: EPSG keeps most of its geographic systems in the 4000s.</summary>
    private bool LooksUpAsGeographic() =>
        Horizontal == 0
            ? _text is ['E', 'P', 'S', 'G', ':', '4', _, _, _]
            : Proj.TypeOf(_proj.Value!.Unbound(Horizontal)) is Proj.Geographic2D or Proj.Geographic3D;
}
