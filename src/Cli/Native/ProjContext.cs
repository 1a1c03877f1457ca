using System.Runtime.InteropServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>One run's use of PROJ. It owns every object that it hands out, and 0 stands for one that PROJ could not make.</summary>
internal sealed class ProjContext : IDisposable
{
    /// <summary>From this confidence on, PROJ holds two systems to be equivalent in all but their names.</summary>
    private const int Equivalent = 70;

    private readonly nint _context = Proj.CreateContext();
    private readonly List<nint> _owned = [];

    private ProjContext()
    {
        _ = Proj.SetLogLevel(_context, 0);
        if (Proj.DatabasePath(_context) == 0)
            Proj.SetSearchPaths(_context, 1, [NativeLibraries.ProjData]);
    }

    public static ProjContext? TryCreate() => NativeLibraries.HasProj ? new() : null;

    public static string NameOf(nint item) => Marshal.PtrToStringUTF8(Proj.NameOf(item)) ?? "";

    public static string? CodeOf(nint item) =>
        item != 0 && Marshal.PtrToStringUTF8(Proj.AuthorityOf(item, 0)) is { } authority
            ? $"{authority}:{Marshal.PtrToStringUTF8(Proj.CodeOf(item, 0))}"
            : null;

    public static bool TryTransform(nint transformation, int direction, ref double x, ref double y)
    {
        _ = Proj.Transform(transformation, direction, ref x, 0, 1, ref y, 0, 1, 0, 0, 0, 0, 0, 0);
        if (double.IsFinite(x) && double.IsFinite(y))
            return true;

        _ = Proj.ResetError(transformation);
        return false;
    }

    public nint Create(string definition) => Own(Proj.Create(_context, definition));

    /// <param name="system">Any system.</param>
    /// <param name="index">0 for its horizontal part, and 1 for the vertical one.</param>
    public nint PartOf(nint system, int index)
    {
        if (system != 0 && Proj.TypeOf(system) == Proj.Compound)
            return Own(Proj.PartOf(_context, system, index));
        return index == 0 ? system : 0;
    }

    /// <summary>Without the datum shift that its definition may carry.</summary>
    public nint Unbound(nint system) => system != 0 && Proj.TypeOf(system) == Proj.Bound ? Own(Proj.SourceOf(_context, system)) : system;

    public double? MetersPerUnit(nint system) =>
        system != 0
        && Own(Proj.AxesOf(_context, Unbound(system))) is not 0 and var axes
        && Proj.DescribeAxis(_context, axes, 0, 0, 0, 0, out double factor, 0, 0, 0) != 0
            ? factor
            : null;

    /// <summary>In degrees. Its east runs past 180 if it crosses the antimeridian.</summary>
    public Box? AreaOf(nint system) =>
        system != 0
        && Proj.AreaOfUse(_context, system, out double west, out double south, out double east, out double north, 0) != 0
        && west >= -180
            ? new(west, south, east < west ? east + 360 : east, north)
            : null;

    /// <summary>The same system as an authority lists it.</summary>
    public nint Identify(nint system)
    {
        if (system == 0 || CodeOf(system) is not null)
            return system;

        nint list = Proj.Identify(_context, system, "EPSG", options: 0, out nint confidences);
        if (list == 0)
            return 0;

        nint best = Proj.CountOf(list) > 0 && Marshal.ReadInt32(confidences) >= Equivalent ? Own(Proj.ItemOf(_context, list, 0)) : 0;
        Proj.DestroyList(list);
        Proj.DestroyNumbers(confidences);
        return best;
    }

    public bool AreEquivalent(nint first, nint second) => Proj.AreEquivalent(_context, first, second, Proj.EquivalentButForAxisOrder) != 0;

    public string? AsWkt(nint system, int dialect) =>
        Marshal.PtrToStringUTF8(Proj.AsWkt(_context, system, dialect, ["MULTILINE=NO", null]));

    /// <param name="source">A system.</param>
    /// <param name="target">Another.</param>
    /// <param name="maySkipShift">Whether two datums with no known shift between them may be taken as one.</param>
    public nint CreateTransformation(nint source, nint target, bool maySkipShift)
    {
        nint made = Own(
            Proj.CreateTransformation(_context, source, target, area: 0, [$"ALLOW_BALLPARK={(maySkipShift ? "YES" : "NO")}", null])
        );
        return made == 0 ? 0 : Own(Proj.WithEastFirst(_context, made));
    }

    /// <summary>PROJ picks an operation for each point. The accuracy is in metres, and negative if unknown.</summary>
    public (string Name, double Accuracy) LastOperationOf(nint transformation)
    {
        nint used;
        try
        {
            used = Proj.LastOperation(transformation);
        }
        catch (EntryPointNotFoundException)
        {
            // Before PROJ 9.1.
            used = 0;
        }

        nint described = used == 0 ? transformation : used;
        var operation = (NameOf(described), Proj.AccuracyOf(_context, described));
        Proj.Destroy(used);
        return operation;
    }

    public void Dispose()
    {
        _owned.ForEach(Proj.Destroy);
        Proj.DestroyContext(_context);
    }

    private nint Own(nint item)
    {
        _owned.Add(item);
        return item;
    }
}
