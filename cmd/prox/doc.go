package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/prox/prox/internal/manual"
)

func docCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doc [NAME]",
		Short: "List the functions, sets, operators and solvers, or describe one",
		Args:  cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return manual.New().Names(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var text string
			if len(args) == 0 {
				text = manual.New().Index()
			} else if text, err = manual.New().Page(args[0]); err != nil {
				return usagef("%v", err)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), text)
			return err
		},
	}
}
