namespace TopologyDsl.Cli;

/// <summary>Refuses a command line that does not fit the rules, before any file is read.</summary>
internal sealed class RequestChecks(Request request, Dictionary<string, LayerView> layers)
{
    private readonly NamedFile[] _files = [.. request.Layers, .. request.Feeds];

    public void Run(Terminal terminal)
    {
        CheckLayerNames();
        CheckPaths();
        CheckRoles();
        foreach (var layer in layers.Values.Where(IsLeftEmpty))
            terminal.Warn($"No file was given for the layer '{layer.Name}'. Add --layer {layer.Name}=FILE.");
    }

    private bool IsLeftEmpty(LayerView layer) =>
        !request.LeavesLayersOpen
        && !layer.IsDerived
        && !File.Exists(request.State)
        && !_files.Any(file => file.Layer is null || file.Layer == layer.Name);

    private void CheckLayerNames()
    {
        if (Array.Find(request.Layers, file => file.Layer is null) is { } unnamed)
        {
            throw new UserException(
                $"'--layer {unnamed.Path}' needs the layer's name, as in --layer {layers.Keys.FirstOrDefault() ?? "NAME"}={unnamed.Path}."
            );
        }

        var named = _files.Select(file => file.Layer).OfType<string>();
        if (
            named
                .Concat([.. request.Reading.Tables.Keys, .. request.Reading.Systems.Keys, .. request.Reading.Ids.Keys])
                .FirstOrDefault(name => !layers.ContainsKey(name)) is
            { } unknown
        )
        {
            throw new UserException($"The rules have no layer '{unknown}'. They have: {string.Join(", ", layers.Keys)}.");
        }

        if (named.FirstOrDefault(name => layers[name].IsDerived) is { } derived)
            throw new UserException($"The layer '{derived}' is derived from another, so it takes no file.");
    }

    private void CheckPaths()
    {
        if (_files.Count(file => file.Path == "-") > 1)
            throw new UserException("Standard input can be read only once.");
        if (Array.Find(_files, file => file.Path != "-" && !DatabaseUrl.IsOne(file.Path) && !Path.Exists(file.Path)) is { } missing)
            throw new UserException($"There is no file '{missing.Path}'.");

        var inputs = _files.Select(file => file.Path).Where(path => !DatabaseUrl.IsOne(path)).Append(request.Rules);
        if (request.WriteAccepted is { } accepted)
            CheckAcceptedPath(accepted, inputs);
        inputs = inputs.Concat(new[] { request.Accept, request.WriteAccepted }.OfType<string>());
        if (request.Report is { } report && inputs.Any(path => Files.AreSame(path, report)))
            throw new UserException($"The report would overwrite {report}, which is an input. Choose another name.");
        if (request.Output is { } output)
            OutputFile.Check(output, inputs.Append(request.Report).Append(request.State).OfType<string>());
        if (request is { Report: not null, State: not null } && Files.AreSame(request.Report, request.State))
            throw new UserException($"The report would overwrite {request.Report}, which is the state. Choose another name.");
    }

    private static void CheckAcceptedPath(string path, IEnumerable<string> inputs)
    {
        if (inputs.Any(input => Files.AreSame(input, path)))
            throw new UserException($"--write-accepted would overwrite {path}, which is an input. Choose another name.");
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"The accepted violations cannot be kept in '{path}': name a file in a folder that exists.");
    }

    private void CheckRoles()
    {
        var roles =
            from layer in layers.Values
            from role in layer.Fields.Select(field => field.Name).Concat(Enum.GetNames<Role>())
            from spelling in new[] { role, $"{layer.Name}.{role}" }
            select spelling;
        if (request.Reading.Columns.Keys.Except(roles, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new UserException(
                $"In '--column {unknown}=…', that is neither a field nor one of id, x, y, z, floor, ceiling, time, received and geometry."
            );
        }
    }
}
