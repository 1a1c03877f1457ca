using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Decides the one system in which a run's layers meet, and how each file gets there.</summary>
/// <param name="space">That of the rules.</param>
/// <param name="chosen">The plane that <c>--crs CODE</c> names.</param>
/// <param name="survey">Gives what the files state, in the order of the command line.</param>
/// <param name="terminal">Told of each transformation.</param>
internal sealed class CoordinateFrame(Space space, string? chosen, Func<IEnumerable<string>> survey, Terminal terminal) : IDisposable
{
    /// <summary>A US survey foot is two millionths longer than a foot. Scaling by that would only break edges that meet exactly.</summary>
    private const double SameUnit = 1e-5;

    private readonly Lazy<ProjContext?> _proj = new(ProjContext.TryCreate);
    private readonly Dictionary<string, CoordinateSystem?> _systems = [];
    private readonly Dictionary<(string Path, CoordinateSystem? System), Transformation> _transformations = [];
    private readonly List<Func<string>> _notes = [];

    /// <summary>In a planar space with a unit, the system that all layers are brought to, if any is stated.</summary>
    public CoordinateSystem? Plane => HasUnit ? (chosen is null ? Stated.Find(system => !system.IsGeographic) : Parse(chosen)) : null;

    /// <summary>The system in which files are written: that of the input.</summary>
    public CoordinateSystem? OfOutput => HasUnit ? Plane : Stated.FirstOrDefault() ?? (space == Space.Geographic ? Wgs84 : null);

    private Transformation FromOutput => field ??= Choose("the output", OfOutput, notes: []);

    public bool HasUnit => space is Space.PlanarMeters or Space.PlanarFeet;

    private double MetersPerUnit => Math.Sqrt(Lengths.SquareMetersPerUnit(space));

    private string UnitName => space == Space.PlanarFeet ? "feet" : "metres";

    private CoordinateSystem Wgs84 => Parse(SystemText.Wgs84)!;

    private List<CoordinateSystem> Stated => field ??= [.. survey().Select(Parse).OfType<CoordinateSystem>()];

    public CoordinateSystem? Parse(string text) =>
        _systems.TryGetValue(text, out var known) ? known : _systems[text] = CoordinateSystem.TryParse(text, _proj);

    /// <summary>Refuses a system that the user gave with <c>--crs</c>, unless it can be used.</summary>
    public void CheckGiven(string text, bool isPlane)
    {
        var system = Parse(text);
        if (system is null || (!system.IsNearWgs84 && _proj.Value is not null && system.Horizontal == 0))
            throw new UserException($"--crs knows no coordinate system '{text}'. Give a code such as EPSG:27700, or a .prj file.");
        if (isPlane && !HasUnit)
        {
            throw new UserException(
                $"'--crs {text}' chooses the plane of 'space planar in m' or 'ft'. To state a file's system, write --crs LAYER={text}."
            );
        }

        if (isPlane && system.IsGeographic)
        {
            throw new UserException(
                $"'--crs {text}' is in degrees, and so is no plane. To state a file's system, write --crs LAYER={text}."
            );
        }
    }

    /// <param name="path">The file.</param>
    /// <param name="system">Null if it states none.</param>
    public Transformation Into(string path, CoordinateSystem? system)
    {
        if (!_transformations.TryGetValue((path, system), out var transformation))
            _transformations[(path, system)] = transformation = Choose(path, system, _notes);
        return transformation;
    }

    /// <summary>Takes a geometry from the space of the rules to the system of the output.</summary>
    public Geometry? ToOutput(Geometry? geometry)
    {
        try
        {
            return geometry is null || OfOutput is null ? geometry : FromOutput.Back(geometry);
        }
        catch (BadRecordException)
        {
            Warn($"Some results lie where {OfOutput!.Name} has no coordinates, and are written with no geometry.");
            return null;
        }
    }

    /// <summary>Names each transformation and its accuracy.</summary>
    public void Report() => _notes.ForEach(note => terminal.NoteOnce(note()));

    public void Dispose()
    {
        if (_proj.IsValueCreated)
            _proj.Value?.Dispose();
    }

    private static string Describe(Transformation transformation) =>
        string.Join(
            "; or",
            transformation.Operations.Select(operation =>
                $" by {string.Join(" + ", operation.Key.Split(" + ").Where(step => !step.Contains("axis order change")))}, "
                + operation.Value switch
                {
                    < 0 => "of unknown accuracy",
                    0 => "which is exact",
                    var meters => $"accurate to {meters:0.###} m",
                }
            )
        );

    private static double Ratio(double from, double to) => Math.Abs(from / to - 1) < SameUnit ? 1 : from / to;

    private Transformation Choose(string path, CoordinateSystem? system, List<Func<string>> notes)
    {
        // A pipe cannot be surveyed beforehand.
        if (system is not null && !(system.IsWgs84 && space == Space.Geographic) && !Stated.Contains(system))
            Stated.Add(system);

        if (space == Space.Geographic)
            return system is null ? Transformation.None : OntoGlobe(path, system, notes);
        if (HasUnit)
            return OntoPlane(path, system, notes);

        if (system is not null && system.IsSameAs(Stated[0]) == false)
        {
            Warn(
                $"{path} is in {system.Name} and another file in {Stated[0].Name}. 'space planar' reprojects nothing; "
                    + "write 'space planar in m'."
            );
        }

        return Transformation.None;
    }

    private Transformation OntoGlobe(string path, CoordinateSystem system, List<Func<string>> notes)
    {
        if (system.IsWgs84)
            return new(null, 0, 1, HeightScaleOf(system));

        if (system.IsNearWgs84 && (Stated.TrueForAll(other => other.IsNearWgs84) || _proj.Value is null))
        {
            notes.Add(() => $"{path}: {system.Name} is taken as WGS 84, which is accurate to about 4 m.");
            return new(null, 0, 1, HeightScaleOf(system));
        }

        if (
            system.IsGeographic
            && _proj.Value is null
            && Stated.TrueForAll(other => other.IsSameAs(system) == true)
            && survey().All(text => text.Length > 0)
        )
        {
            Warn(NativeLibraries.Missing($"All layers are in {system.Name}, and stay in it. Shifting them to WGS 84 needs").Message);
            return Transformation.None;
        }

        return Reproject(path, system, Wgs84, scale: 1, notes);
    }

    private Transformation OntoPlane(string path, CoordinateSystem? system, List<Func<string>> notes)
    {
        if (Plane is not { } plane)
        {
            return system is null
                ? Transformation.None
                : throw new UserException(
                    $"{path}: its coordinates are degrees ({system.Name}), but the rules measure on a plane. Write 'space geographic', "
                        + "or choose the plane with --crs CODE."
                );
        }

        if (plane.MetersPerUnit is null)
            Warn($"The unit of {plane.Name} is taken to be {UnitName}, since PROJ is absent or does not know that system.");
        if (plane.StretchesLengths)
            Warn($"{plane.Name} stretches lengths, to double at 60° of latitude. For true ones write 'space geographic'.");

        double scale = Ratio(plane.MetersPerUnit ?? MetersPerUnit, MetersPerUnit);
        bool? isSame = system is null ? true : system.IsSameAs(plane);
        if (isSame == false)
            return Reproject(path, system!, plane, scale, notes);

        if (isSame is null)
            Warn(NativeLibraries.Missing($"{path}: {system!.Name} is taken to be the same as {plane.Name}. To be sure needs").Message);
        if (scale != 1)
            notes.Add(() => $"{path}: coordinates in {plane.Name} are scaled by {scale:0.#######} to {UnitName}, which is exact.");
        return new(null, 0, scale, HeightScaleOf(system));
    }

    private Transformation Reproject(string path, CoordinateSystem source, CoordinateSystem target, double scale, List<Func<string>> notes)
    {
        if (_proj.Value is not { } proj)
        {
            string otherwise =
                space == Space.Geographic && !source.IsGeographic
                    ? $"its coordinates are projected ({source.Name}). Write 'space planar in "
                        + $"{(source.MetersPerUnit < 0.5 ? "ft" : "m")}', or let them be reprojected, which needs"
                    : $"bringing it from {source.Name} to {target.Name} needs";
            throw NativeLibraries.Missing($"{path}: {otherwise}");
        }
        if (Array.Find([source, target], system => system.Horizontal == 0) is { } unknown)
            throw new UserException($"{path}: PROJ does not know the coordinate system {unknown.Name}. State it with --crs LAYER=CODE.");

        nint operation = proj.CreateTransformation(source.Horizontal, target.Horizontal, maySkipShift: false);
        if (operation == 0 && (operation = proj.CreateTransformation(source.Horizontal, target.Horizontal, maySkipShift: true)) != 0)
        {
            Warn(
                $"PROJ knows no datum shift from {source.Name} to {target.Name}, so positions may be off by hundreds of metres. "
                    + "If the system has a code, give it with --crs LAYER=CODE."
            );
        }

        if (operation == 0)
            throw new UserException($"{path}: PROJ knows no way from {source.Name} to {target.Name}.");

        var transformation = new Transformation(proj, operation, scale, HeightScaleOf(source));
        string scaled = scale == 1 ? "" : $" in {UnitName}";
        notes.Add(() => $"{path}: reprojected from {source.Name} to {target.Name}{scaled}{Describe(transformation)}.");
        return transformation;
    }

    private double HeightScaleOf(CoordinateSystem? system) => system?.MetersPerHeight is { } meters ? Ratio(meters, MetersPerUnit) : 1;

    private void Warn(string message) => terminal.WarnOnce(message);
}
